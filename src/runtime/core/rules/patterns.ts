export const MAX_NAME_LENGTH = 512

/** Every pattern that matches a name: itself, `*`, and `*` after each `.` or `:` in it. */
export function patternsOf(name: string): string[] {
  const patterns = [name, '*']
  for (let i = 1; i < name.length; i++) {
    if (name[i - 1] === '.' || name[i - 1] === ':') patterns.push(`${name.slice(0, i)}*`)
  }
  return patterns
}

export const covers = (patterns: readonly unknown[], name: string): boolean => patternsOf(name).some(pattern => patterns.includes(pattern))

/** Promises, JSON and Vue probe these keys on any object, so `can.…` must not answer them. */
export const isProbedKey = (key: string): boolean => /^(?:then$|toJSON$|__v_)/.test(key)
