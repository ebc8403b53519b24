/** The caller asked for something that cannot be done. The message is meant for the user, as it stands. */
export class UsageError extends Error {}
