# Version 7's tests, as they stood at its last release. They now run with --compatible-with 7.
setup:
  - do: { books.clear: {} }
  - do:
      books.create:
        body: { name: Emma, author: Jane Austen }
  - set: { id: id }
---
"A book has a name":
  - do: { books.get: { id: $id } }
  - match: { name: Emma }
  - is_false: title
---
"The list holds names":
  - do: { books.list: { author: Jane Austen } }
  - match: { "": [Emma] }
---
"Books are counted":
  - do: { books.count: {} }
  - match: { count: 1 }
