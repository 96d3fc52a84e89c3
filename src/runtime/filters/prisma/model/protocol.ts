// Values that the generated client would make, which cannot be imported from here. Each is written as the client
// sends it to its engine: it passes on what `toJSON` gives.

const tagged = ($type: string, value: string): object => ({ toJSON: () => ({ $type, value }) })

/** `Prisma.AnyNull`. */
export const anyNull = (): object => tagged('Enum', 'AnyNull')

/** `new Prisma.Decimal(text)`. */
export const decimal = (text: string): object => tagged('Decimal', text)

/** `prisma.model.fields.name`. The engine refuses it in the `where` of another model. */
export const reference = (model: string, name: string): object => ({ _ref: name, _container: model })
