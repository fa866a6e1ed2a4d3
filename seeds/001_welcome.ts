import type { EmbeddedDatabase } from 'cistern-db/canister';
import type { schema } from '../example/schema.ts';

export default function seed(db: EmbeddedDatabase<typeof schema>): void {
  db.users.insertMany([
    { id: 1, name: 'Editor', email: 'editor@example.com' },
    { id: 2, name: 'Writer', email: 'writer@example.com' },
    { id: 3, name: 'Reader', email: 'reader@example.com' },
  ]);
  db.posts.insertMany([
    { id: 1, author_id: 1, title: 'Welcome', content: 'A seed wrote this post.', published: true },
    { id: 2, author_id: 2, title: 'On upgrades', content: 'Rows outlive the code.', published: true },
    { id: 3, author_id: 2, title: 'A draft', content: 'Not ready yet.' },
  ]);
}
