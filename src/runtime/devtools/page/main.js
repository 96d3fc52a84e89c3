// @ts-check
import { call, messageOf } from './api.js'
import { byId, note } from './dom.js'
import { askAbout, prepareForm } from './explain.js'
import { renderGuards } from './guards.js'
import { renderMatrix } from './matrix.js'

/** @import { FoundGuard, GuardsReply, PolicyReply } from '../protocol' */

const WITHOUT = 'so there is no matrix, and no guard is checked against the roles.'
const filter = /** @type {HTMLInputElement} */ (byId('filter'))
const buttons = [...document.querySelectorAll('nav button')].map(button => /** @type {HTMLElement} */ (button))

/** @type {(view: string | undefined) => void} */
function show(view) {
  for (const button of buttons) {
    button.ariaPressed = String(button.dataset.view === view)
    byId(button.dataset.view ?? '').hidden = button.dataset.view !== view
  }
  filter.hidden = view === 'explain'
}

function applyFilter() {
  for (const row of document.querySelectorAll('tbody tr')) row.toggleAttribute('hidden', !row.textContent?.toLowerCase().includes(filter.value.toLowerCase()))
}

/** @type {(error?: unknown) => void} */
const report = error => void Object.assign(byId('problem'), { hidden: !error, textContent: error ? messageOf(error) : '' })

/** @type {(guard: FoundGuard) => void} */
const open = ({ file, line, column }) => void call('open', { file, line, column }).then(() => report(), report)

/** @type {(app: GuardsReply) => Promise<PolicyReply | string>} The policy, or why it cannot be shown. */
async function policyOf({ guards, permissions, hasPolicy }) {
  if (!hasPolicy) return `There is no server/access.ts, ${WITHOUT}`
  const declared = Object.entries(permissions ?? {}).flatMap(([resource, actions]) => actions.map(action => [resource, action]))
  try {
    /** @type {PolicyReply} */
    const policy = await call('policy', { declared: !!permissions, pairs: [...declared, ...guards.map(({ resource, action }) => [resource, action])] })
    return policy.rows ? policy : `The policy in server/access.ts is a function whose rules cannot be listed, ${WITHOUT} Explain still works.`
  }
  catch (error) {
    return `The policy could not be read, ${WITHOUT} ${messageOf(error)}`
  }
}

let loads = 0

async function load() {
  const mine = ++loads
  /** @type {GuardsReply} */
  const app = await call('guards')
  const policy = await policyOf(app)
  if (mine !== loads) return

  const { roles = [], rows = [] } = typeof policy === 'string' ? {} : policy
  const notes = () => [
    ...typeof policy === 'string' ? [note(policy)] : [],
    ...app.hasCanFunction ? [note('The __can__ of canFunctionImport decides what is displayed, and this tab cannot see into it.')] : [],
  ]
  const matrix = renderMatrix(roles, rows, (row, held) => {
    show('explain')
    askAbout(row, held)
  })
  byId('matrix').replaceChildren(...notes(), ...typeof policy === 'string' ? [] : [matrix])
  byId('guards').replaceChildren(...notes(), ...renderGuards(app, rows, open))
  prepareForm([...rows, ...app.guards], app.hasPolicy)
  applyFilter()
  report()
}

const reload = () => void load().catch(report)

// Inside DevTools, it is DevTools that sets this class.
if (window.parent === window) {
  const dark = matchMedia('(prefers-color-scheme: dark)')
  const follow = () => document.documentElement.classList.toggle('dark', dark.matches)
  dark.addEventListener('change', follow)
  follow()
}
for (const button of buttons) button.addEventListener('click', () => show(button.dataset.view))
filter.addEventListener('input', applyFilter)
byId('reload').addEventListener('click', reload)
reload()
