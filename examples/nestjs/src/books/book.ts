import { Exclude } from 'class-transformer'
import { IsString } from 'class-validator'

export class NewBook {
  @IsString()
  title: string
}

export class Book extends NewBook {
  id: number

  @Exclude()
  addedInVersion: number
}
