import { permissions } from '#nuxt-can/server'
import { AccessError } from '../core'
import { POLICY, didYouMean, kindName, recordMethodsOver } from '../core/internal'
import type { UntypedChecker } from '../core/internal'

const QUESTIONS = ['can', 'cannot', 'canSome', 'check', 'plan'] as const

function expectDeclared(action: unknown, resource: unknown): void {
  const declared = permissions ?? {}
  const actions = Object.hasOwn(declared, resource as string) ? declared[resource as string] : undefined
  if (actions?.includes(action as string)) return
  const hint = actions ? didYouMean(String(action), actions) : didYouMean(String(resource), Object.keys(declared))
  throw new AccessError('invalid-input', `A check asks about the action ${kindName(action)} on ${kindName(resource)}, `
    + `which nuxtCan.permissions lacks.${hint}`)
}

/** Under `strict`, a question with a name that is not declared throws. A rule on `*` would allow it, past every deny. */
export function withDeclaredNames(checker: UntypedChecker): UntypedChecker {
  const policy = (checker as { [POLICY]?: { strict?: boolean } })[POLICY]
  if (!permissions || !policy?.strict) return checker
  const guarded = Object.fromEntries(QUESTIONS.map(name => [name, (...question: unknown[]): unknown => {
    expectDeclared(question[0], question[1])
    return (checker[name] as (...given: unknown[]) => unknown)(...question)
  }])) as Pick<UntypedChecker, typeof QUESTIONS[number]>
  return Object.assign(Object.create(checker), checker, guarded, recordMethodsOver(checker, guarded.check))
}
