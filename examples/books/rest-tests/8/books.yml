setup:
  - do: { books.clear: {} }
  - do:
      books.create:
        body: { title: Emma, author: Jane Austen }
  - set: { id: id }
---
"A book has a title":
  - do: { books.get: { id: $id } }
  - match: { title: Emma }
  - do:
      catch: missing
      books.get: { id: 99 }
---
"The list has a total":
  - do:
      headers: { Accept: application/yaml }
      books.list: { limit: 1 }
  - match: { total: 1 }
  - contains: { books: { title: Emma } }
---
"The count is gone":
  - do:
      catch: missing
      raw: { method: GET, path: /count }
  - match: { code: route_removed }
---
"A misspelled parameter is refused":
  - do:
      catch: /did you mean \[author\]/
      raw: { method: GET, path: /books, auther: Austen }
