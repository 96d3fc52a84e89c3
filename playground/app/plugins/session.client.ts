export default defineNuxtPlugin(() => {
  // New permissions may be another user's, who signed in here or in another tab.
  const session = useUserSession()
  watch(useAccess().permissions, () => session.fetch())
})
