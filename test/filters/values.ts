// What rows hold and rules ask for. Each list is small, so that operands meet equal and neighbouring values.
export class Id {
  constructor(public text) {}
  toJSON() { return this.text }
}

export const TEXTS = ['a', 'A', 'B', 'ab', 'a b', 'a ', '', '1', '01', 'a%', 'a_b', 'axb', 'a\\', 'a\\b', '%', '\'"{,}', 'NULL', '[a]*?', 'é', 'É', 'e', 'k', 'K', '\u212A', 'ß', 'ẞ', 'i', 'I']
export const ODD_TEXTS = ['İ', 'aİ', 'i\u0307', 'ı', 'ΑΣ', 'ασ', '😀', '\uFFFD']
export const INTEGERS = [0, 1, 2, -1, 2147483647]
export const FLOATS = [0, 1, 0.1, 1.5, -1.5, 1e30]
export const BIGINTS = [0n, 1n, -1n, 2n ** 60n, 2n ** 60n + 1n]
export const UUIDS = ['a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11', '00000000-0000-4000-8000-000000000001']
export const STATES = ['draft', 'Live', 'archived']
export const TIMES = ['2026-01-01T00:00:00.000Z', '2026-01-01T00:00:00.001Z', '2026-01-01T00:00:01.000Z', '2026-01-02T00:00:00.000Z', '1969-12-31T23:59:59.999Z']
export const MICRO_TIMES = [...TIMES, '2026-01-01T00:00:00.000999Z', '2026-01-01T00:00:00.001500Z', '1969-12-31T23:59:59.999500Z']
export const DATES = TIMES.map(time => new Date(time))
export const INSTANTS = [...DATES, ...TIMES, '2026-01-01T01:00:00+01:00', '2026-01-01T00:00Z', '2026-01-01T00:00:00.0009Z']
export const NUMBERS = [...INTEGERS, ...FLOATS, 1n, 2 ** 31, 0.10000000149011612, Infinity, -Infinity]

/** Neighbours that JavaScript reads as one number, and one that lies exactly between 1 and the next. */
export const DECIMALS = ['0', '1', '1.50', '-1.5', '0.1', '0.10000000000000000001', '0.09999999999999999999', '10000.00', '500', '1.00000000000000011102230246251565404236316680908203125']
export const PRICES = ['0.00', '1.00', '0.10', '1.50', '-1.50', '10000.00']
export const AS_NUMBERS = [...DECIMALS, 0, 1, 0.1, 1.5, 1n, '-0.5', '2147483647.5', 1e-7, Infinity, -Infinity]
export const AS_DATES = [...INSTANTS, '2026-01-01', '2026-01-02', '2026-01-01 09:00:00+09', '9999-12-31T23:59:59.999Z']

export const ANYTHING = [
  ...TEXTS.slice(0, 9), ...ODD_TEXTS, ...NUMBERS, ...BIGINTS, 2 ** 60, 2n ** 70n, true, false, ...INSTANTS.slice(3), new Date(8.64e15),
  UUIDS[0], UUIDS[0].toUpperCase(), 'draft', '2026-01-01', '2026-01-01 00:00:00Z', 'a\0', '\uD83D', new Id('a'), new Id('1'),
]
