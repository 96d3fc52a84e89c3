import type { posts } from './schema'

/** Oldest first. */
export const stories: (typeof posts.$inferInsert)[] = ([
  ['published', 'admin', 90, 'A note on our corrections policy', 'Every correction now stays at the foot of its story, with the date.'],
  ['published', 'author', 210, 'Allotment waiting list falls below a year', 'Forty new plots behind the gasworks have cleared most of the queue.'],
  ['draft', 'editor', 450, 'Who owns the empty shops on the high street?', 'Land records lead from nineteen vacant units to three companies.'],
  ['published', 'editor', 260, 'Library opens on Sundays from spring', 'A six-month trial follows a petition with four thousand signatures.'],
  ['draft', 'author', 150, 'The last clock repairer in town', 'Two hundred clocks are waiting, and there is no apprentice in sight.'],
  ['published', 'author', 320, 'Otters return to the mill stream', 'Trail cameras have caught a family of four, the first in thirty years.'],
  ['published', 'editor', 380, 'Flood wall finished a winter early', 'The barrier protects six hundred homes, and came in under budget.'],
  ['draft', 'editor', 275, 'School meals contract goes to tender', 'Three bidders are left, and only one of them would cook on site.'],
  ['draft', 'author', 640, 'What the harbour audit left out', 'Two pages are missing from the public report. We have read them.', true],
  ['draft', 'author', 180, 'Night buses return to the coast road', 'The hourly service starts in March, if enough drivers can be found.'],
] as const).map(([status, authorId, fee, title, summary, locked = false]) => ({ title, summary, status, authorId, locked, fee }))
