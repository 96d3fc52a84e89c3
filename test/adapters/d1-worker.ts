// Runs one test of the contract inside workerd. From Node, each query would take several trips through a proxy.
import { drizzle } from 'drizzle-orm/d1'
import { DrizzleAdapter, createSqliteTables, createSqliteTenantTables } from 'nuxt-can/adapters/drizzle'
import { adapterContract } from 'nuxt-can/testing'

const tables = { ...createSqliteTables(), ...createSqliteTenantTables() }

export default {
  async fetch(request: Request, { DB }) {
    const name = await request.text()
    const contract = adapterContract(() => new DrizzleAdapter({ db: drizzle(DB), tables }), { extensions: true })
    const test = contract.find(test => test.name === name)!
    return new Response(await test.run().then(() => 'passed', error => `${error} ${error.cause}`))
  },
}
