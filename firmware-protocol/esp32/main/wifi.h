#ifndef WIFI_H
#define WIFI_H

/* Turns the radio on and returns. It joins the network, and joins it again, by itself. */
void wifi_start(void);

#endif
