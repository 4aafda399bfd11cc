import { ClassSerializerInterceptor, Module, ValidationPipe } from '@nestjs/common'
import { APP_INTERCEPTOR, APP_PIPE } from '@nestjs/core'
import { createPolicy } from 'compatible-with'
import { CompatibleWithModule } from 'compatible-with/nestjs'
import { BooksController } from './books/books.controller'

@Module({
  imports: [CompatibleWithModule.forRoot(createPolicy({ vendor: 'acme', version: '8.4.0' }))],
  controllers: [BooksController],
  providers: [
    { provide: APP_PIPE, useValue: new ValidationPipe({ whitelist: true }) },
    { provide: APP_INTERCEPTOR, useClass: ClassSerializerInterceptor },
  ],
})
export class AppModule {}
