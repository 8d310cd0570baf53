/* The processor reports one absent segment at a time, so only the instruction itself says whether
 * it needs another. Intel SDM volume 2, sections 2.1 and A.3. */
#include "mm/segments/operands.h"

#include "kernel/lib/macros.h"
#include "mm/calls/user_memory.h"

enum { INSTRUCTION_SIZE_MAX = 15, NO_PREFIX = -1 };
enum { MOVS_BYTE = 0xa4, CMPS_WORD = 0xa7, TWO_BYTES = 0x0f };
enum { MOV_TO_SEGMENT = 0x8e, LES = 0xc4, LDS = 0xc5, LFS = 0x0fb4, LGS = 0x0fb5 };

/* Past the end of the program's code there are zeros. */
static uint8_t next_byte(vaddr_t *at)
{
    uint8_t byte = 0;
    copy_from_user(&byte, (*at)++, 1);
    return byte;
}

/* Returns false if the byte is no prefix. One that names a segment sets `*selector`. */
static bool read_prefix(const struct trap_frame *frame, uint8_t byte, int *selector)
{
    const struct {
        uint8_t byte;
        uint16_t selector;
    } overrides[] = {{0x26, frame->es}, {0x2e, frame->cs}, {0x36, frame->ss},
                     {0x3e, frame->ds}, {0x64, frame->fs}, {0x65, frame->gs}};
    for (size_t i = 0; i < ARRAY_LENGTH(overrides); i++) {
        if (byte == overrides[i].byte) {
            *selector = overrides[i].selector;
            return true;
        }
    }
    return byte == 0x66 || byte == 0x67 || byte == 0xf2 || byte == 0xf3; /* sizes, and repeats */
}

/* Reads the bytes that describe an operand. An address that is based on ESP or EBP is in SS. */
static uint32_t operand_selector(const struct trap_frame *frame, vaddr_t *at, int prefix)
{
    enum { NO_DISPLACEMENT = 0, IN_REGISTER = 3, ESP = 4, EBP = 5 };
    uint8_t byte = next_byte(at), mode = byte >> 6, base = byte & 7;
    if (mode == IN_REGISTER)
        return 0;
    if (prefix != NO_PREFIX)
        return prefix;
    if (base == ESP) /* which here means that another byte has the base */
        base = next_byte(at) & 7;
    return base == ESP || (base == EBP && mode != NO_DISPLACEMENT) ? frame->ss : frame->ds;
}

struct operands operands_of(const struct trap_frame *frame)
{
    vaddr_t at = frame->eip;
    int prefix = NO_PREFIX;
    uint32_t opcode = next_byte(&at);
    while (at - frame->eip < INSTRUCTION_SIZE_MAX && read_prefix(frame, opcode, &prefix))
        opcode = next_byte(&at);
    if (opcode == TWO_BYTES)
        opcode = opcode << 8 | next_byte(&at);

    if (opcode >= MOVS_BYTE && opcode <= CMPS_WORD) /* they copy or compare two strings */
        return (struct operands){prefix == NO_PREFIX ? frame->ds : (uint32_t)prefix, frame->es};
    /* These read a selector from one segment, and loading it needs the segment that it names. */
    if (opcode == MOV_TO_SEGMENT || opcode == LES || opcode == LDS || opcode == LFS ||
        opcode == LGS)
        return (struct operands){.source = operand_selector(frame, &at, prefix)};
    return (struct operands){0};
}
