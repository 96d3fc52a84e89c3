import { dirname, relative, resolve, sep } from 'node:path'
import { fileURLToPath } from 'node:url'

const src = fileURLToPath(new URL('../src', import.meta.url))

const inSource = file => relative(src, file).split(sep).join('/')

/** Whether a path is the folder or lies in it. A prefix such as `node:` stands for all that starts with it. */
export function within(path, folder) {
  return path === folder || path.startsWith(folder.endsWith(':') ? folder : `${folder}/`)
}

/**
 * A rule that puts each import of a file to `problemOf`, and reports the message that comes back.
 * `problemOf` gets the rule's table, and these facts:
 *
 * - `file`: the importing file, from `src`.
 * - `target`: a path from `src` without its extension, or the name of a package.
 * - `isLocal`: the target is a path.
 * - `isType`: the import leaves nothing behind at run time.
 */
export function importRule(problemOf) {
  return {
    meta: { type: 'problem', schema: [{ type: 'object' }] },
    create(context) {
      const [table] = context.options
      const file = inSource(context.filename)
      const pathOf = specifier => inSource(resolve(dirname(context.filename), specifier)).replace(/\.[jt]s$/, '')

      function check(node) {
        const specifier = node.source?.value
        if (typeof specifier !== 'string') return
        const isLocal = specifier.startsWith('.')
        const isType = node.type === 'TSImportType' || (node.importKind ?? node.exportKind) === 'type'
        const message = problemOf(table, { file, target: isLocal ? pathOf(specifier) : specifier, isLocal, isType })
        if (message) context.report({ node, message })
      }

      return {
        ImportDeclaration: check,
        ImportExpression: check,
        ExportNamedDeclaration: check,
        ExportAllDeclaration: check,
        TSImportType: check,
      }
    },
  }
}
