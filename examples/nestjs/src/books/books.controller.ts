import { Body, Controller, Get, Post, Version } from '@nestjs/common'
import { CompatibleWith, Negotiated } from 'compatible-with/nestjs'
import { Book, NewBook } from './book'

@Controller('books')
@CompatibleWith({ query: [] })
export class BooksController {
  private readonly books: Book[] = []

  // One method serves both versions, through the changes in app.module.ts.
  @Post()
  create(@Body() { title }: NewBook, @Negotiated('version') addedInVersion: number) {
    const known = this.books.find((book) => book.title === title)
    if (known) return known
    const book = Object.assign(new Book(), { id: this.books.length + 1, title, addedInVersion })
    this.books.push(book)
    return book
  }

  @Get()
  list() {
    return { books: this.books }
  }

  // Version 7 listed only the titles. It has a method of its own.
  @Get()
  @Version('7')
  listTitles() {
    return this.books.map(({ title }) => title)
  }
}
