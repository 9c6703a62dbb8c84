/** The sources of the real capture service: a GNU Radio stream and a SigMF recording. */
@NullMarked
package dev.mislab.captureservice;

import org.jspecify.annotations.NullMarked;
