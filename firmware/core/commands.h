/* What each command does, and when it is allowed. */
#ifndef COMMANDS_H
#define COMMANDS_H

#include "result.h"
#include "text.h"

typedef struct Command Command;

/* Never NULL: an unknown name gives a command that refuses to run. */
const ROM Command *command_find(Reader *reader);
bool command_is_hello(const ROM Command *command);
Result command_run(const ROM Command *command, Reader *arguments);

/* What follows "ok". It changes nothing, so a retry may ask for it again. */
void command_report(const ROM Command *command, Writer *reply);

void command_write_identity(Writer *reply);
void command_write_status(Writer *reply);

#endif
