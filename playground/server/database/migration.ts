/** The tables of schema.ts. A real app has drizzle-kit write its migrations. */
export const migration = `
  create table accounts (id text primary key, name text not null, passwordHash text not null);
  create table posts (
    id integer primary key autoincrement, title text not null, summary text not null, status text not null,
    authorId text not null references accounts, locked integer not null, fee integer not null
  );

  create table access_policies (id text primary key, format integer not null, data text not null);
  create table access_roles (id text primary key, format integer not null, data text not null);
  create table access_assignments (subject_id text, role_id text, scope text, format integer not null, primary key (subject_id, role_id, scope));
  create table access_attributes (subject_id text, name text, format integer not null, data text not null, primary key (subject_id, name));
`
