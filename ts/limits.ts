/** Sizes past which a request is refused at once. Each is well above real use. */
export const LIMITS = {
  rows: 10_000_000,
  columns: 10_000,
  /** After decompression. */
  fileBytes: 2 ** 31 - 1,
  /** The intercept included. */
  varyingTerms: 32,
  /** Varying and global together, after dummy coding. */
  terms: 256,
  knots: 400,
} as const;
