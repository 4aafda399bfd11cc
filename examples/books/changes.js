/** @type {import('compatible-with/openapi').Changes} */
export default {
  7: {
    schemas: {
      Book: { renamed: { name: 'title' } },
      Status: { values: { lent: ['on_loan', 'overdue'] } },
      BookList: { converted: { response: ({ books }) => books.map((book) => book.title) } },
    },
    operations: {
      'GET /books': { query: { renamed: { state: 'status' } } },
    },
  },
}
