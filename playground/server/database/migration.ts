/** The tables of schema.ts. A real app has drizzle-kit write its migrations. */
export const migration = `
  create table accounts (id text primary key, name text not null, passwordHash text not null);
  create table audit (id integer primary key, newsroomId text, at integer not null, change text not null);
  create table posts (
    id integer primary key autoincrement, newsroomId text not null, authorId text not null references accounts,
    title text not null, summary text not null, status text not null, locked integer not null, fee integer not null
  );

  create table access_policies (id text primary key, format integer, data text);
  create table access_roles (id text primary key, format integer, data text);
  create table access_attributes (
    subject_id text, name text, format integer, data text, primary key (subject_id, name)
  );
  create table access_assignments (
    subject_id text, role_id text, scope text, format integer, primary key (subject_id, role_id, scope)
  );
  create table access_expiries (
    subject_id text, role_id text, scope text, expires_at text, primary key (subject_id, role_id, scope)
  );
  create table access_tenant_rules (
    scope text, kind text, id text, format integer, data text, primary key (scope, kind, id)
  );
`
