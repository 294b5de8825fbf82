@ SPDX-License-Identifier: GPL-2.0-only
    .syntax unified
    .thumb
    .global trap, stack_pointer

    .thumb_func
trap:
    push {r7, lr}
    mov r7, r3
    svc 0
    pop {r7, pc}

    .thumb_func
stack_pointer:
    mov r0, sp
    bx lr
