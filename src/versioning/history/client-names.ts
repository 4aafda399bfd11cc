interface Rename {
  /** The stage that did it. */
  readonly place: number
  /** Each is a subject, such as `Field [name]` or `[GET /books]`. */
  readonly from: string
  readonly to: string
}

/** Where a text says what it is about. What it advises to send instead is no subject, and stays. */
const SUBJECT = /^\[[^\]]*\]|\b(?:Field|Query parameter|Path parameter|Header) \[[^\]]*\]/g
const CONFLICT = /^(The (body|query string|request) has both )(\[[^\]]*\])/
const NOUNS: Readonly<Record<string, string>> = {
  body: 'Field',
  'query string': 'Query parameter',
  request: 'Header',
}

/** An earlier step may have filled in the old name of a conflict, so only sending that one is sure to mend it. */
export function askingForOldName(detail: string): string {
  const old = CONFLICT.exec(detail)?.[3]
  return old ? detail.replace(/Send only one of them\.$/, () => `Send only ${old}.`) : detail
}

/** The renames that one request has relied on, by which a later stage's text is put into the client's names. */
export class ClientNames {
  readonly #renames: Rename[] = []

  noteRename(place: number, from: string, to: string): void {
    this.#renames.push({ place, from, to })
  }

  reword(text: string, place: number): string {
    return text
      .replace(SUBJECT, (subject) => this.#asSent(subject, place))
      .replace(CONFLICT, (_, start: string, container: string, name: string) => {
        const sent = this.#asSent(`${NOUNS[container]} ${name}`, place)
        return start + sent.slice(sent.indexOf('['))
      })
  }

  /** Undoes the renames of the stages before `place`, the latest first, and at most one of each stage. */
  #asSent(subject: string, place: number): string {
    let name = subject
    let before = place
    for (let rename = this.#renameTo(name, before); rename; rename = this.#renameTo(name, before)) {
      name = rename.from.slice(0, -1) + name.slice(rename.to.length - 1)
      before = rename.place
    }
    return name
  }

  /** The latest rename that gave this name, or gave its parent's, as `Field [author]` is of `Field [author.name]`. */
  #renameTo(name: string, before: number): Rename | undefined {
    let latest: Rename | undefined
    for (const rename of this.#renames) {
      const { place, to } = rename
      if (
        place >= before ||
        !(name === to || (name.startsWith(to.slice(0, -1)) && name[to.length - 1] === '.'))
      )
        continue
      const isBetter =
        !latest || place > latest.place || (place === latest.place && to.length > latest.to.length)
      if (isBetter) latest = rename
    }
    return latest
  }
}
