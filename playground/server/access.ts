import { engine } from './utils/engine'

// The session says who is asking, and the URL in which newsroom. What they may do there is in the database.
export default defineServerAccess({
  policy: engine,
  subject: async event => (await getUserSession(event)).user ?? null,
})
