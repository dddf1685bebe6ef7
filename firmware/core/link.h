/* Lines on the serial port: checksums, sequence numbers and replies. See docs/protocol.md. */
#ifndef LINK_H
#define LINK_H

void link_poll(void);

#endif
