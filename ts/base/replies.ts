// Others use the channel from a worker or a child process too: under --watch, Node.js reports each module on it.

/** Marks a message as ours. */
export const sealed = <Reply>(reply: Reply) => ({ scvcReply: reply });

/** A listener for messages that hears only ours. */
export const onReply =
  <Reply>(listener: (reply: Reply) => void) =>
  (message: unknown): void => {
    if (typeof message === 'object' && message && 'scvcReply' in message) listener(message.scvcReply as Reply);
  };
