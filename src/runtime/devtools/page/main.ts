import type { GuardsReply, Place, PolicyReply, PolicyRow } from '../protocol'
import { call, messageOf } from './api.js'
import { byId, note } from './dom.js'
import { askAbout, prepareForm } from './explain.js'
import { renderGuards } from './guards.js'
import { renderHandlers } from './handlers.js'
import { renderMatrix } from './matrix.js'
import { declaredIn } from './permissions.js'

/** The policy's matrix, or why it cannot be shown. */
interface Overview extends Pick<PolicyReply, 'roles' | 'rows'> {
  whyNot?: string
}

const WITHOUT = 'so there is no matrix, and no guard is checked against the roles.'
const OWN_CAN = 'The __can__ of canFunctionImport decides what is displayed, and this tab cannot see into it.'

const filter = byId('filter') as HTMLInputElement
const buttons = [...document.querySelectorAll<HTMLElement>('nav button')]

function show(view: string | undefined): void {
  for (const button of buttons) {
    button.ariaPressed = String(button.dataset.view === view)
    byId(button.dataset.view ?? '').hidden = button.dataset.view !== view
  }
  filter.hidden = view === 'explain'
}

function applyFilter(): void {
  const wanted = filter.value.toLowerCase()
  for (const row of document.querySelectorAll('tbody tr')) {
    row.toggleAttribute('hidden', !row.textContent?.toLowerCase().includes(wanted))
  }
}

function showProblem(error: unknown): void {
  const problem = byId('problem')
  problem.hidden = !error
  problem.textContent = error ? messageOf(error) : ''
}

const clearProblem = (): void => showProblem(undefined)

function open({ file, line, column }: Place): void {
  call('open', { file, line, column }).then(clearProblem, showProblem)
}

function explainCell(row: PolicyRow, roles: string[] | null): void {
  show('explain')
  askAbout(row, roles)
}

async function overviewOf(app: GuardsReply): Promise<Overview> {
  if (!app.hasPolicy) return { whyNot: `There is no server/access.ts, ${WITHOUT}` }
  const pairs = [...declaredIn(app), ...app.guards].map(({ resource, action }) => [resource, action])
  try {
    const policy = await call<PolicyReply>('policy', { declared: !!app.permissions, pairs })
    if (policy.rows) return policy
    const problem = 'The policy in server/access.ts is a function whose rules cannot be listed'
    return { whyNot: `${problem}, ${WITHOUT} Explain still works.` }
  }
  catch (error) {
    return { whyNot: `The policy could not be read, ${WITHOUT} ${messageOf(error)}` }
  }
}

function render(app: GuardsReply, { roles = [], rows = [], whyNot }: Overview): void {
  const remarks: string[] = []
  if (whyNot) remarks.push(whyNot)
  if (app.hasCanFunction) remarks.push(OWN_CAN)
  // Each view needs elements of its own.
  const notes = (): HTMLElement[] => remarks.map(text => note(text))

  byId('matrix').replaceChildren(...notes())
  if (!whyNot) byId('matrix').append(renderMatrix(roles, rows, explainCell))
  byId('guards').replaceChildren(...notes(), ...renderGuards(app, rows, open))
  byId('handlers').replaceChildren(renderHandlers(app, open))
  prepareForm([...rows, ...app.guards], app)
  applyFilter()
  clearProblem()
}

let loads = 0

async function load(): Promise<void> {
  loads += 1
  const mine = loads
  const app = await call<GuardsReply>('guards')
  const overview = await overviewOf(app)
  // A later load may have overtaken this one.
  if (mine === loads) render(app, overview)
}

function reload(): void {
  load().catch(showProblem)
}

function followColorScheme(): void {
  const dark = matchMedia('(prefers-color-scheme: dark)')
  const follow = (): boolean => document.documentElement.classList.toggle('dark', dark.matches)
  dark.addEventListener('change', follow)
  follow()
}

// Inside DevTools, it is DevTools that sets the class.
if (window.parent === window) followColorScheme()
for (const button of buttons) button.addEventListener('click', () => show(button.dataset.view))
filter.addEventListener('input', applyFilter)
byId('reload').addEventListener('click', reload)
reload()
