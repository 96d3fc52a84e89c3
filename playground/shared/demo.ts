export const newsrooms = [
  { id: 'courier', name: 'The Harbour Courier', shortName: 'Courier' },
  { id: 'gazette', name: 'The Valley Gazette', shortName: 'Gazette' },
]

export const demoAccounts = [
  { id: 'ada', name: 'Ada', about: 'Admin at the Courier, author at the Gazette' },
  { id: 'ben', name: 'Ben', about: 'Editor at the Courier, nothing at the Gazette' },
  { id: 'cleo', name: 'Cleo', about: 'Author at the Courier, admin at the Gazette' },
  { id: 'dan', name: 'Dan', about: 'Columnist at the Courier, editor at the Gazette for a week' },
]

export const demoPassword = 'newsroom'

export function nameOf(accountId: string | undefined): string | undefined {
  return demoAccounts.find(account => account.id === accountId)?.name
}
