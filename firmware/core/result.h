/* Why a command was refused. A refused command changes nothing. */
#ifndef RESULT_H
#define RESULT_H

typedef enum {
    DONE,
    UNKNOWN_COMMAND,
    BAD_ARGUMENTS,
    BAD_SEQUENCE,
    NO_HELLO,
    UNCONFIGURED,
    FAULTED,
    BUSY,
    QUEUE_FULL,
    UNREFERENCED,
    SOFT_LIMIT,
    TOO_MANY_LAMPS,
    RESTING,
} Result;

#endif
