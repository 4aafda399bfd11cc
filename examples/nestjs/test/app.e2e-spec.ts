import type { INestApplication } from '@nestjs/common'
import { ExpressAdapter } from '@nestjs/platform-express'
import { FastifyAdapter } from '@nestjs/platform-fastify'
import { Test } from '@nestjs/testing'
import request from 'supertest'
import { AppModule } from '../src/app.module'

const V7 = 'application/vnd.acme+json; compatible-with=7'

describe.each([ExpressAdapter, FastifyAdapter])('on %p', (Adapter) => {
  let app: INestApplication
  const api = () => request(app.getHttpServer())
  const createInV7 = (book: object) => api().post('/books').accept(V7).type(V7).send(JSON.stringify(book))

  beforeEach(async () => {
    const testing = await Test.createTestingModule({ imports: [AppModule] }).compile()
    app = testing.createNestApplication(new Adapter())
    await app.listen(0, '127.0.0.1')
  })
  afterEach(() => app.close())

  it('migrates a book before validation and after serialization', async () => {
    await createInV7({ name: 'Emma' }).expect(201, { id: 1, name: 'Emma' })
    await createInV7({ name: 7 }).expect(400, /title must be a string/)
  })

  it('lists the books for each major', async () => {
    await createInV7({ name: 'Emma' })
    await api()
      .get('/books')
      .expect(200, { books: [{ id: 1, title: 'Emma' }] })
    await api()
      .get('/books')
      .accept(V7)
      .expect('Warning', /has changed in version 8/)
      .expect(200, ['Emma'])
  })

  it('refuses an unknown query parameter', () => api().get('/books?sise=1').expect(400, /sise/))
})
