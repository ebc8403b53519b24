export const MAX_SIP_MESSAGE_BYTES = 1 << 20;
