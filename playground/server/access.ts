import { engine } from './utils/engine'

// The session says who is asking. What they may do is in the database: see roles.ts for how it starts.
export default defineServerAccess({
  policy: engine,
  subject: async event => (await getUserSession(event)).user ?? null,
})
