#ifndef BROKER_H
#define BROKER_H

#include "mislab_surface.h"

/* Starts the MQTT task and returns. From then on only that task may touch the surface. */
void broker_serve(mislab_surface *surface);

#endif
