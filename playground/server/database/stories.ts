type Story = [authorId: string, status: Post['status'], fee: number, title: string, summary: string, locked?: boolean]

const courier: Story[] = [
  ['dan', 'published', 260, 'In praise of the slow ferry', 'Forty minutes with no signal is the best of my day.'],
  ['dan', 'draft', 150, 'The last clock repairer in town', 'Two hundred clocks are waiting, and no apprentice.'],
  ['ben', 'published', 380, 'Flood wall finished a winter early', 'It protects six hundred homes, under budget.'],
  ['cleo', 'draft', 640, 'What the harbour audit left out', 'Two pages are missing. We have read them.', true],
  ['cleo', 'draft', 180, 'Night buses return to the coast road', 'The hourly service starts in March.'],
]

const gazette: Story[] = [
  ['dan', 'published', 210, 'Library opens on Sundays from spring', 'Four thousand people signed the petition.'],
  ['cleo', 'published', 320, 'Otters return to the mill stream', 'Trail cameras have caught a family of four.'],
  ['cleo', 'draft', 450, 'Who owns the empty shops?', 'Land records lead from nineteen units to three firms.'],
  ['ada', 'draft', 275, 'School meals contract goes to tender', 'Only one of three bidders would cook on site.'],
]

function postOf(newsroomId: string, story: Story): Omit<Post, 'id'> {
  const [authorId, status, fee, title, summary, locked = false] = story
  return { newsroomId, authorId, status, fee, title, summary, locked }
}

/** Oldest first. */
export const stories = [
  ...courier.map(story => postOf('courier', story)),
  ...gazette.map(story => postOf('gazette', story)),
]
