// MySQL compares text by a collation, which by default takes 'ana' for 'ANA', 'aña' and 'ana '. No exact one has the
// same name on MySQL and MariaDB. So text is kept as its UTF-8 bytes, which no collation or character set touches.
import { sql } from 'drizzle-orm'
import { customType } from 'drizzle-orm/mysql-core'

/** A key holds 3,072 bytes, and has up to three parts. */
export const KEY_BYTES = 1024

export const KEY_TYPE: string = `varbinary(${KEY_BYTES})`
export const DATA_TYPE = 'longblob'

type Utf8 = { data: string, driverData: string | Uint8Array }

function toHex(text: string): string {
  return Array.from(new TextEncoder().encode(text), byte => byte.toString(16).padStart(2, '0')).join('')
}

/** By default, a decoder drops a byte order mark at the start, and two ids would meet. */
const decode = (bytes: Uint8Array): string => new TextDecoder('utf-8', { ignoreBOM: true }).decode(bytes)

export function utf8Column(type: string): ReturnType<typeof customType<Utf8>> {
  return customType<Utf8>({
    dataType: () => type,
    // Hexadecimal passes unchanged through every driver, whatever the character set of its connection.
    toDriver: text => sql`unhex(${toHex(text)})`,
    fromDriver: value => typeof value === 'string' ? value : decode(value),
  })
}
