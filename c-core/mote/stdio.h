/* SPDX-License-Identifier: GPL-2.0-only */
/* The one function that the porting example uses. start.c has it. */
int printf(const char *format, ...);
