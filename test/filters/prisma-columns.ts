// The columns of each database: what they hold, and the tests that must never throw on them.
import fc from 'fast-check'
import { EQUALITY, LIST, ORDER, SEARCH, expressions, listsOf } from './property.ts'
import * as v from './values.ts'

const ORDERED = [...EQUALITY, ...ORDER]
const COMPARISONS = ORDERED.filter(op => op !== 'exists')

export const testsOf = (operators, values, fold = false) => expressions({ operators, values, fold })

export function converted(as, values, operators = COMPARISONS) {
  const value = fc.constantFrom(...values)
  const takesList = op => ['in', 'nin', 'hasSome', 'hasEvery', 'subsetOf'].includes(op)
  return fc.oneof(...operators.map(op => fc.tuple(fc.constant(op), takesList(op) ? fc.array(value, { maxLength: 3 }) : value, fc.constant({ as }))))
}

const SAME = ['eq', 'neq', 'in', 'nin']
const NULL_TESTS = fc.constantFrom(['exists', true], ['exists', false], ['eq', null], ['neq', null])

export const DECIMALS = ['0', '1', '-1.5', '1.50', '0.1', '0.1000000000000000000001', '0.30000000000000004', '0.000001', '0.0000001', '-0.0000001', '2147483648']
const FINE = `1.${'0'.repeat(50)}1`
const HUGE = `1${'0'.repeat(21)}`
const DAYS = ['2026-05-31', '2026-06-01', '2026-06-02', '1969-12-31']
const AROUND_DAYS = ['2026-06-01T00:00:00.000Z', '2026-06-01T12:00:00.000Z', '2026-05-31T23:59:59.999Z', '2026-06-01T00:00:00.001Z', '2026-06-02T01:00:00+02:00', '1969-12-31T12:00:00Z']
const CLOCK = ['00:00:00', '10:00:00', '10:00:00.001', '10:00:00.0015', '23:59:59.999']
const AROUND_CLOCK = [...CLOCK.map(time => `1970-01-01T${time}Z`).slice(0, 4), '2026-01-01T10:00:00Z', '1969-12-31T10:00:00Z']
export const TIME_OPERANDS = [...v.INSTANTS, ...AROUND_DAYS, ...AROUND_CLOCK]

const column = (type, sql, holds, ...tests) => ({ type, sql, holds, tests: fc.oneof(...tests) })

/** It can only be tested for null. */
const opaque = (type, sql, holds) => column(type, sql, holds, NULL_TESTS)

const whole = (type, sql, holds) => column(type, sql, holds.map(String),
  testsOf(ORDERED, [...holds, ...v.NUMBERS, -0.5, 40_000, 2 ** 60, -(2n ** 70n), '1', 'personal', true]),
  converted('number', [...holds, ...DECIMALS, FINE, `-${HUGE}`, 1.5, 2 ** 60]))

const FLOATS = [...v.FLOATS, 0.30000000000000004, 2 ** 60, Number.MAX_VALUE]
const float = (type, sql, odd = []) => column(type, sql, [...FLOATS, ...odd],
  testsOf(ORDERED, [...FLOATS, 0.3, 1n, 2n ** 60n, 2n ** 60n + 1n, '1']),
  converted('number', [...FLOATS, ...DECIMALS, FINE, String(2n ** 60n)]))

const decimal = (type, sql, holds, large = [HUGE]) => column(type, sql, holds, converted('number', [...DECIMALS, FINE, 0.1, 1n, Infinity, ...large]), NULL_TESTS)

const time = (type, sql, holds, operands) => column(type, sql, holds,
  testsOf(ORDERED, [...operands, ...operands.map(operand => new Date(operand)), 'soon', 0, new Date(8.64e15)]),
  converted('date', [...operands, '2026-06-01', '2026-01-01 00:00:00+00']))

const TEXTS = [...v.TEXTS, 'aña', 'ana', 'ANA', 'ana ', 'ia', 'İa', 'aia', 'aİa', 'AIA', 'İ aia']
const HELD_TEXTS = [...TEXTS, ...v.ODD_TEXTS, v.TIMES[0]]
const FOLDABLE = TEXTS.filter(text => !text.includes('İ'))
const sameText = [testsOf(EQUALITY, [...TEXTS, ...v.ODD_TEXTS, new v.Id('a'), 1, true, '\uD83D']), converted('text', [...TEXTS, v.TIMES[0]], SAME)]
const postgresText = (type, sql) => column(type, sql, HELD_TEXTS, ...sameText, testsOf([...EQUALITY, ...SEARCH], FOLDABLE, true))

const state = (sql, holds) => column('State?', sql, holds, testsOf([...ORDERED, ...SEARCH], [...v.STATES, 'live', 'live_now', 'a', 'personal', 1], true), converted('text', v.STATES))
const flag = (sql, holds) => column('Boolean?', sql, holds, testsOf(EQUALITY, [true, false, 1, 'true']))
const list = (type, sql, holds, operands, ...more) => column(type, `${sql}[]`, listsOf(holds), testsOf([...LIST, 'hasNull'], operands), ...more)

const STORED_STATES = ['draft', 'live_now', 'archived']
const INNER = [1, '1', 'a', 'A', true, 'true', 0.1, null, 'null', [], ['a', 1], ['1', ['a']], { a: 'a' }, { a: [true] }, [{ a: 'a' }]]
const DOCUMENTS = [null, 'a', '{"a":1}', [1], {}, ...INNER.map(a => ({ a }))].map(document => JSON.stringify(document))
const plainTimes = times => times.map(time => time.replace('T', ' ').replace('Z', ''))
const UUID_OPERANDS = [...v.UUIDS, v.UUIDS[0].toUpperCase(), v.UUIDS[0].replaceAll('-', ''), 'personal', 1]

export const COLUMNS = {
  postgresql: {
    text: postgresText('String?', 'text'),
    text2: postgresText('String?', 'text collate "und-x-icu"'),
    varchar: postgresText('String? @db.VarChar(30)', 'varchar(30)'),
    citext: postgresText('String? @db.Citext', 'citext'),
    char: column('String? @db.Char(3)', 'char(3)', ['a', 'A', 'ana', 'ANA', '😀'], testsOf(EQUALITY, ['a', 'a  ', 'ana', 'ana ', '😀  ', 1])),
    uuid: column('String? @db.Uuid', 'uuid', v.UUIDS, testsOf(EQUALITY, UUID_OPERANDS, true), converted('text', v.UUIDS, SAME)),
    xml: opaque('String? @db.Xml', 'xml', ['<a/>']),
    inet: opaque('String? @db.Inet', 'inet', ['10.0.0.1']),
    state: state('"State"', STORED_STATES),
    state2: state('"State"', STORED_STATES),
    flag: flag('boolean', [true, false]),
    int: whole('Int?', 'int', v.INTEGERS),
    small: whole('Int? @db.SmallInt', 'smallint', [0, 1, -32768, 32767]),
    big: whole('BigInt?', 'bigint', v.BIGINTS),
    float: float('Float?', 'float8', ['NaN', 'Infinity', '-Infinity']),
    float2: float('Float?', 'float8', ['NaN']),
    real: column('Float? @db.Real', 'real', [0, 0.1, 1.5, 0.10000001, 16777216, 'NaN', 'Infinity'], testsOf(ORDERED, [0, 0.1, 1.5, 16777216]), converted('number', ['0.1', '1.50', FINE])),
    decimal: decimal('Decimal?', 'numeric(65, 30)', [...DECIMALS, HUGE, 'NaN']),
    price: decimal('Decimal? @db.Decimal(12, 2)', 'numeric(12, 2)', [...DECIMALS, 'NaN']),
    money: opaque('Decimal? @db.Money', 'money', ['1.50']),
    at: time('DateTime?', 'timestamp(3)', [...v.TIMES, 'infinity', '-infinity'], v.INSTANTS),
    seconds: time('DateTime? @db.Timestamp(0)', 'timestamp(0)', v.TIMES, v.INSTANTS),
    micros: time('DateTime? @db.Timestamptz(6)', 'timestamptz(6)', v.MICRO_TIMES, v.INSTANTS),
    day: time('DateTime? @db.Date', 'date', [...DAYS, 'infinity'], AROUND_DAYS),
    clock: time('DateTime? @db.Time(6)', 'time(6)', CLOCK, AROUND_CLOCK),
    alarm: time('DateTime? @db.Time(3)', 'time(3)', [...CLOCK, '24:00:00'], [...AROUND_CLOCK, '1970-01-01T23:59:59.999Z']),
    zoned: opaque('DateTime? @db.Timetz(3)', 'timetz(3)', ['10:00:00+02']),
    json: opaque('Json?', 'jsonb', DOCUMENTS),
    bytes: opaque('Bytes?', 'bytea', ['a']),
    tags: list('String[]', 'text', ['a', 'A', 'B', '1'], ['a', 'B', '1', 1, 'a\0']),
    tags2: list('String[]', 'text', ['a', 'B'], ['a', 'B']),
    uuids: list('String[] @db.Uuid', 'uuid', v.UUIDS, UUID_OPERANDS),
    states: list('State[]', '"State"', STORED_STATES, [...v.STATES, 'personal', 1], fc.tuple(fc.constant('subsetOf'), fc.subarray(v.STATES))),
    ints: list('Int[]', 'int', [0, 1, 2], [0, 1, 1.5, 2 ** 31, '1'], converted('number', ['1.0', '2', '0.5'], ['has', 'hasSome', 'hasEvery'])),
    days: column('DateTime[] @db.Date', 'date[]', listsOf(DAYS), NULL_TESTS),
  },
  sqlite: {
    text: column('String?', 'text', HELD_TEXTS, ...sameText,
      testsOf([...EQUALITY, 'startsWith'], FOLDABLE.filter(text => !/[%_]/.test(text)), true),
      fc.tuple(fc.constantFrom(...SEARCH), fc.constantFrom('a', 'é', 'i', 'ia', 'k', 'a\\'), fc.constant({ caseInsensitive: true }))),
    text2: column('String?', 'text', ['a', 'A', 'B'], ...sameText),
    state: state('text', STORED_STATES),
    state2: state('text', STORED_STATES),
    flag: flag('boolean', [0, 1]),
    int: whole('Int?', 'integer', [...v.INTEGERS, 2 ** 40]),
    big: whole('BigInt?', 'bigint', v.BIGINTS),
    float: float('Float?', 'real'),
    float2: float('Float?', 'real'),
    decimal: decimal('Decimal?', 'decimal', [...DECIMALS, HUGE]),
    price: decimal('Decimal?', 'decimal', DECIMALS),
    at: time('DateTime?', 'datetime', v.TIMES.map(time => time.replace('Z', '+00:00')), v.INSTANTS),
    seconds: time('DateTime?', 'datetime', v.TIMES.map(time => time.replace('Z', '+00:00')), v.INSTANTS),
    json: opaque('Json?', 'jsonb', DOCUMENTS),
    bytes: opaque('Bytes?', 'blob', [new Uint8Array([1])]),
  },
  mysql: {
    text: column('String? /// @can.binary', 'varchar(191) collate utf8mb4_nopad_bin', HELD_TEXTS, ...sameText),
    char: column('String? @db.Char(4) /// @can.binary', 'char(4) collate utf8mb4_nopad_bin', ['a', 'A', 'ana', 'ana ', 'aña'], ...sameText),
    text2: opaque('String?', 'varchar(191)', HELD_TEXTS),
    state: state(`enum('draft', 'live_now', 'archived')`, STORED_STATES),
    state2: state(`enum('draft', 'live_now', 'archived')`, STORED_STATES),
    flag: flag('boolean', [0, 1, 2]),
    int: whole('Int?', 'int', v.INTEGERS),
    small: whole('Int? @db.SmallInt', 'smallint', [0, 1, -32768, 32767]),
    unsigned: whole('Int? @db.UnsignedInt', 'int unsigned', [0, 1, 2 ** 31]),
    big: whole('BigInt?', 'bigint', v.BIGINTS),
    year: opaque('Int? @db.Year', 'year', [2001]),
    float: float('Float?', 'double'),
    float2: float('Float?', 'double'),
    real: opaque('Float? @db.Float', 'float', [0.1]),
    decimal: decimal('Decimal?', 'decimal(65, 30)', [...DECIMALS, HUGE]),
    price: decimal('Decimal? @db.Decimal(12, 2)', 'decimal(12, 2)', DECIMALS),
    at: time('DateTime?', 'datetime(3)', plainTimes(v.TIMES), v.INSTANTS),
    seconds: time('DateTime? @db.Timestamp(0)', 'timestamp(0) null', plainTimes(v.TIMES.slice(0, 4)), v.INSTANTS),
    micros: time('DateTime? @db.DateTime(6)', 'datetime(6)', plainTimes(v.MICRO_TIMES), v.INSTANTS),
    day: time('DateTime? @db.Date', 'date', DAYS, AROUND_DAYS),
    clock: time('DateTime? @db.Time(6)', 'time(6)', [...CLOCK, '-01:00:00', '30:00:00'], AROUND_CLOCK),
    json: opaque('Json?', 'json', DOCUMENTS),
    bytes: opaque('Bytes?', 'longblob', ['a']),
  },
}
