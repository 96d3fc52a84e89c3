import { existsSync, readFileSync, readdirSync } from 'node:fs'
import { dirname, join } from 'node:path'

const proseOf = file => readFileSync(file, 'utf8').replace(/^```.+?^```/gms, '')

/** As GitHub makes them. */
const anchorsOf = file => [...proseOf(file).matchAll(/^#+ (.+)$/gm)]
  .map(([, heading]) => heading.toLowerCase().replace(/[^\w -]/g, '').replaceAll(' ', '-'))

function leadsSomewhere(from, link) {
  const [path, anchor] = link.split('#')
  const file = path ? join(dirname(from), path) : from
  return existsSync(file) && (!anchor || anchorsOf(file).includes(anchor))
}

/** The relative links of a package's Markdown pages that lead to no file or heading of it. */
export function brokenLinksIn(dir) {
  const paths = [...readdirSync(dir), ...readdirSync(join(dir, 'docs'), { recursive: true }).map(path => `docs/${path}`)]
  return paths.filter(path => path.endsWith('.md')).flatMap((page) => {
    const links = [...proseOf(join(dir, page)).matchAll(/\]\((?!https?:)([^)\s]+)\)/g)].map(([, link]) => link)
    return links.filter(link => !leadsSomewhere(join(dir, page), link)).map(link => `${page}: ${link}`)
  })
}
