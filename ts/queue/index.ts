import * as is from '../base/checks';
import type { FitOptions, Model, RefitOptions, Table } from '../base/types';
import { Client } from './client';
import { serverAt } from './redis';

export interface FitQueue {
  /** As `fit`, on one of the machines that run `scvc worker`. It waits for as long as there is none. */
  fit(this: void, table: Table, options: FitOptions): Promise<Model>;
  /** As `model.refit`, likewise. */
  refit(this: void, model: Model, table: Table, options?: RefitOptions): Promise<Model>;
  /** Withdraws the unfinished fits, which reject, and disconnects. */
  close(this: void): Promise<void>;
}

/** Connects to a queue of fits on Redis. It needs the package `bullmq`. */
export function createQueue(options: { url: string }): FitQueue {
  // A URL given in place of the options must not be quoted in an error.
  const server = is.isRecord(options) ? is.checkAll({ url: serverAt }, options).url : undefined;
  const client = new Client(server ?? serverAt(undefined));
  return {
    fit: (table, fitOptions) => client.fit(table, fitOptions),
    refit: (model, table, refitOptions) => client.refit(model, table, refitOptions),
    close: () => client.close(),
  };
}
