openapi: 3.0.3
info: { title: Books, version: 7.9.0 }
paths:
  /:
    get:
      summary: Names the server and its version.
      responses:
        200:
          description: The server.
          content:
            application/json: &info
              schema: { type: object }
            application/yaml: *info
  /books:
    get:
      summary: Lists books.
      parameters:
        - { name: author, in: query, schema: { type: string } }
        - { name: state, in: query, schema: { $ref: "#/components/schemas/Status" } }
        - { name: limit, in: query, schema: { type: integer, minimum: 0 } }
      responses:
        200:
          description: The books that match.
          content:
            application/json: &list
              schema: { $ref: "#/components/schemas/BookList" }
            application/yaml: *list
    post:
      summary: Adds a book.
      requestBody:
        required: true
        content: &book
          application/json:
            schema: { $ref: "#/components/schemas/Book" }
          application/yaml:
            schema: { $ref: "#/components/schemas/Book" }
      responses:
        201: { description: The new book., content: *book }
        400: { $ref: "#/components/responses/Error" }
    delete:
      summary: Deletes every book.
      responses:
        204: { description: No book is left. }
  /books/{id}:
    get:
      summary: Returns one book.
      parameters:
        - { name: id, in: path, required: true, schema: { type: integer } }
      responses:
        200: { description: The book., content: *book }
        404: { description: There is no such book. }
  /authors/{author}/books:
    get:
      summary: Finds an author's books.
      parameters:
        - { name: author, in: path, required: true, schema: { type: string } }
      responses:
        200:
          description: The books.
          content:
            application/json:
              schema:
                type: array
                items: { $ref: "#/components/schemas/Book" }
  /count:
    get:
      summary: Counts the books.
      deprecated: true
      responses:
        200:
          description: The number of books.
          content:
            application/json:
              schema:
                type: object
                properties:
                  count: { type: integer }
  /webhooks/loans:
    post:
      summary: Hears from the loan desk. X-Signature is the HMAC-SHA256 of the body, in hex.
      requestBody:
        required: true
        content:
          application/json:
            schema: { $ref: "#/components/schemas/Loan" }
      responses:
        200: { description: The book as it is now., content: *book }
        403: { description: The signature is wrong. }
        404: { description: There is no such book. }
components:
  responses:
    Error:
      description: The request is wrong.
      content:
        application/json:
          schema:
            type: object
            required: [error]
            properties:
              error: { type: string }
  schemas:
    Book:
      type: object
      required: [name]
      additionalProperties: false
      properties:
        id: { type: integer, readOnly: true }
        name: { type: string }
        author: { type: string }
        status: { $ref: "#/components/schemas/Status" }
    BookList:
      description: The names of the books.
      type: array
      items: { type: string }
    Loan:
      type: object
      required: [book, status]
      properties:
        book: { type: integer }
        status: { $ref: "#/components/schemas/Status" }
    Status:
      type: string
      enum: [available, lent]
