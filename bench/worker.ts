// One contender's process. It runs every kind of work, as an app does, so no call site sees only one.
import { timeOf } from './clock.ts'
import { QUESTIONS, ROWS } from './inputs.ts'
import type { Contender, Question } from './inputs.ts'

export interface Order { work: string, budget?: number }

interface Work { size: number, pass: () => unknown }

const CHECKS_A_REQUEST = 5

function checks(questions: Question[], check: (question: Question) => boolean): Work {
  const answers = new Uint8Array(questions.length)
  return { size: questions.length, pass() {
    for (let i = 0; i < questions.length; i++) answers[i] = +check(questions[i]!)
    return answers
  } }
}

function requests(questions: Question[], checkerOf: ReturnType<Contender['request']>): Work {
  const answers = new Uint8Array(questions.length)
  return { size: questions.length / CHECKS_A_REQUEST, pass() {
    for (let first = 0; first < questions.length; first += CHECKS_A_REQUEST) {
      const check = checkerOf(questions[first]!.user)
      for (let i = first; i < first + CHECKS_A_REQUEST; i++) answers[i] = +check(questions[i]!)
    }
    return answers
  } }
}

export function serve(contender: Contender): void {
  const works: Record<string, Work> = { request: requests(QUESTIONS.request, contender.request()) }
  for (const name of ['plain', 'ownership', 'wide', 'nested', 'many'] as const) {
    works[name] = checks(QUESTIONS[name], contender[name]())
  }
  for (const [name, render] of Object.entries(contender.renders ?? {})) works[name] = { size: ROWS.length, pass: render() }

  process.on('message', async ({ work, budget }: Order) => {
    const { pass, size } = works[work] ?? {}
    if (!pass) process.send!(null)
    // Without a budget, the order asks for the answers.
    else process.send!(budget ? await timeOf(pass, budget) * 1e6 / size! : String(await pass()).replace(/<!--.*?-->/g, ''))
  })
}
