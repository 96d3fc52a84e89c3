export default defineEventHandler(async (event) => {
  const { accountId, roleId } = await getValidatedQuery(event, holderInput.parse)
  await authorize(event, 'update', 'account', { id: accountId })

  const admin = await adminOf(event)
  await admin.revokeRole(accountId, roleId).catch(explainRefusal)
})
