/** @type {import('compatible-with').Changes} */
export default {
  7: {
    schemas: {
      Book: { renamed: { name: 'title' } },
      Status: { values: { lent: ['on_loan', 'overdue'] } },
      BookList: { converted: { response: ({ books }) => books.map((book) => book.title) } },
    },
    operations: {
      'GET /books': { query: { renamed: { state: 'status' } } },
      'GET /search': {
        was: 'GET /authors/{author}/books',
        moved: { 'path.author': 'query.author' },
        response: { wrapped: 'data' },
      },
    },
    errors: { renamed: { error: 'detail' }, fieldNames: ['detail'] },
  },
}
