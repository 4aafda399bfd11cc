// One API as each generator writes it. `variant` says how a Book differs from the usual one.
import 'reflect-metadata'
import { readFileSync } from 'node:fs'
import {
  extendZodWithOpenApi,
  OpenAPIRegistry,
  OpenApiGeneratorV3,
  OpenApiGeneratorV31,
} from '@asteasolutions/zod-to-openapi'
import swagger from '@fastify/swagger'
import { Controller, Module, Post } from '@nestjs/common'
import { NestFactory } from '@nestjs/core'
import { ApiBody, ApiProperty, ApiResponse, DocumentBuilder, SwaggerModule } from '@nestjs/swagger'
import Fastify from 'fastify'
import Type from 'typebox'
import { z } from 'zod'
import { controller, decorated } from '../../nestjs/app.js'

extendZodWithOpenApi(z)

const USUAL = {
  title: 'title',
  statuses: ['free', 'lent'],
  isAuthorNullable: false,
  isNoteNullable: true,
  covers: ['hard', 'soft'],
}
const info = { title: 'Books', version: '8.0.0' }

const fromZod =
  (Generator, openapi) =>
  ({ title, statuses, isAuthorNullable, isNoteNullable, covers }) => {
    const person = z.object({ name: z.string() }).openapi('Person')
    const book = z
      .object({
        [title]: z.string(),
        status: z.enum(statuses).openapi('Status'),
        author: isAuthorNullable ? person.nullable() : person,
        editor: person.nullable(),
        note: isNoteNullable ? z.string().nullable() : z.string(),
        cover: z.union([...covers.map((cover) => z.literal(cover)), z.null()]),
      })
      .openapi('Book')
    const content = { 'application/json': { schema: book } }
    const registry = new OpenAPIRegistry()
    registry.registerPath({
      method: 'post',
      path: '/books',
      request: { body: { required: true, content } },
      responses: { 200: { description: '', content } },
    })
    return new Generator(registry.definitions).generateDocument({ openapi, info })
  }

const fromTypeBox =
  (isShared) =>
  async ({ title, statuses, isAuthorNullable, isNoteNullable, covers }) => {
    const app = Fastify()
    await app.register(swagger, { openapi: { info } })
    const named = (schema) => {
      if (!isShared) return { ...schema, $id: undefined, title: schema.$id }
      app.addSchema(schema)
      return Type.Ref(schema.$id)
    }
    const orNull = (schema) => Type.Union([schema, Type.Null()])
    const literals = (values) => values.map((value) => Type.Literal(value))
    const person = named(Type.Object({ name: Type.String() }, { $id: 'Person' }))
    const fields = {
      [title]: Type.String(),
      status: Type.Union(literals(statuses)),
      author: isAuthorNullable ? orNull(person) : person,
      editor: orNull(person),
      note: isNoteNullable ? orNull(Type.String()) : Type.String(),
      cover: Type.Union([...literals(covers), Type.Null()]),
    }
    const book = named(Type.Object(fields, { $id: 'Book' }))
    app.post('/books', { schema: { body: book, response: { 200: book } } }, () => {})
    await app.ready()
    return app.swagger()
  }

async function fromNest({ title, statuses, isAuthorNullable, isNoteNullable, covers }) {
  const withFields = (type, fields) => {
    for (const [name, options] of Object.entries(fields)) ApiProperty(options)(type.prototype, name)
    return type
  }
  const person = withFields(class Person {}, { name: { type: String } })
  const book = withFields(class Book {}, {
    [title]: { type: String },
    status: { type: String, enum: statuses, enumName: 'Status' },
    author: { type: person, nullable: isAuthorNullable },
    editor: { type: person, nullable: true },
    note: { type: String, nullable: isNoteNullable },
    cover: { type: String, enum: covers, nullable: true },
  })
  const create = {
    with: [Post('books'), ApiBody({ type: book }), ApiResponse({ status: 200, type: book })],
    does() {},
  }
  const root = decorated(class {}, Module({ controllers: [controller([Controller()], { create })] }))
  const app = await NestFactory.create(root, { logger: false })
  return SwaggerModule.createDocument(app, new DocumentBuilder().build())
}

const withVariant = (generate) => async (variant) => generate({ ...USUAL, ...variant })

export const GENERATORS = {
  'zod-to-openapi 3.0': withVariant(fromZod(OpenApiGeneratorV3, '3.0.3')),
  'zod-to-openapi 3.1': withVariant(fromZod(OpenApiGeneratorV31, '3.1.0')),
  'TypeBox, shared': withVariant(fromTypeBox(true)),
  'TypeBox, in place': withVariant(fromTypeBox(false)),
  '@nestjs/swagger': withVariant(fromNest),
}

export const fromTsoa = () => JSON.parse(readFileSync(new URL('tsoa/books.json', import.meta.url), 'utf8'))
