/** Stable identifiers of what went wrong. `docs/api.md` describes each. */
export type ErrorCode =
  | 'INVALID_OPTION'
  | 'UNKNOWN_OPTION'
  | 'INVALID_TABLE'
  | 'UNKNOWN_COLUMN'
  | 'INVALID_VALUE'
  | 'MISSING_VALUE'
  | 'UNKNOWN_LEVEL'
  | 'TOO_FEW_ROWS'
  | 'COLLINEAR'
  | 'DISCONNECTED_GRAPH'
  | 'LIMIT_EXCEEDED'
  | 'OUT_OF_MEMORY'
  | 'NUMERICAL_FAILURE'
  | 'UNSUPPORTED'
  | 'INVALID_MODEL'
  | 'INVALID_FILE'
  | 'FILE_ERROR'
  | 'QUEUE_ERROR'
  | 'LOAD_FAILED'
  | 'INTERNAL';

/** The one error that the package throws. Branch on `code`; the message is for people. */
export class ScvcError extends Error {
  override readonly name = 'ScvcError';

  constructor(
    readonly code: ErrorCode,
    message: string,
    options?: { cause?: unknown },
  ) {
    super(message, options);
  }
}
