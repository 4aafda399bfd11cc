import { ClassSerializerInterceptor, Module, ValidationPipe } from '@nestjs/common'
import { APP_INTERCEPTOR, APP_PIPE } from '@nestjs/core'
import { type Changes, createPolicy } from 'compatible-with'
import { CompatibleWithModule } from 'compatible-with/nestjs'
import { BooksController } from './books/books.controller'

const changes: Changes = {
  7: {
    schemas: { Book: { renamed: { name: 'title' } } },
    operations: { 'POST /books': { request: 'Book', response: 'Book' } },
  },
}

@Module({
  imports: [CompatibleWithModule.forRoot(createPolicy({ vendor: 'acme', version: '8.4.0', changes }))],
  controllers: [BooksController],
  providers: [
    { provide: APP_PIPE, useValue: new ValidationPipe({ whitelist: true }) },
    { provide: APP_INTERCEPTOR, useClass: ClassSerializerInterceptor },
  ],
})
export class AppModule {}
