import { checkKeys } from '../../core/internal'
import { RowAdapter } from '../../iam/internal'
import type { Row, Rows } from '../../iam/internal'
import { assignmentRows } from './assignments'
import { senderOf } from './client'
import type { RedisClient } from './client'
import { sharedDocuments, tenantRows } from './documents'
import { Keyspace, pack, rowsOf } from './hashes'
import { keyPrefixFor, warnOfUnsetPrefix } from './prefixes'

export interface RedisAdapterConfig {
  client: RedisClient
  /** Starts every key. Default: `nuxt-can:`. On a cluster it needs a hash tag, as in `{nuxt-can}:`. */
  keyPrefix?: string
}

function redisRows(space: Keyspace): Rows {
  const attributes = async (subjectId: string): Promise<Row[]> => rowsOf(await space.readHash(space.key('attributes', subjectId)))
  return {
    ...sharedDocuments(space),
    ...assignmentRows(space),
    tenants: tenantRows(space),
    attributes,
    allAttributes: () => space.readEach('attributes', async subjectId => (await attributes(subjectId)).map(row => ({ ...row, subjectId }))),
    putAttributes: (subjectId, rows) =>
      space.send('hset', space.key('attributes', subjectId), ...rows.flatMap(row => [row.id, pack(row)])),
  }
}

/**
 * Keeps everything in Redis hashes. The server must persist them and never evict them: a lost policy no longer refuses.
 */
export class RedisAdapter<
  TAction extends string = string,
  TResource extends string = string,
  TRole extends string = string,
  TScope extends string = string,
>
  extends RowAdapter<TAction, TResource, TRole, TScope> {
  constructor(config: RedisAdapterConfig) {
    checkKeys(config, ['client', 'keyPrefix'], 'invalid-input', 'RedisAdapter')
    const { client, keyPrefix } = config
    if ('keyPrefix' in config && keyPrefix === undefined) warnOfUnsetPrefix()
    super(redisRows(new Keyspace(senderOf(client, 'RedisAdapter'), keyPrefixFor(client, keyPrefix))))
  }
}
