/** @type {import('compatible-with').Changes} */
export const changes = {
  7: {
    schemas: { Book: { renamed: { name: 'title' } } },
    operations: { 'POST /books': { request: 'Book', response: 'Book' } },
  },
}
