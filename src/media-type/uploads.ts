const FORM = /^(?:multipart\/|application\/x-www-form-urlencoded$)/
const FILE = /^(?:image\/|audio\/|video\/|font\/|application\/(?:octet-stream|pdf|zip|gzip)$)/

/** A browser writes the label of these itself, and their parsers know them by that label alone. */
export const isForm = (essence: string): boolean => FORM.test(essence)

/** Forms and files, which travel under their plain type whatever the version. */
export const isUpload = (essence: string): boolean => isForm(essence) || FILE.test(essence)
