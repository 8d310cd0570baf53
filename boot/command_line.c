/* A name may belong to several tables, as when a policy and a prefetcher both take a `seed`. Then
 * it sets them all. */
#include "boot/command_line.h"
#include "drivers/host_link.h"
#include "kernel/lib/format.h"
#include "kernel/lib/log.h"
#include "kernel/lib/string.h"
#include "mm/setup/settings.h"

enum { STATUS_WRONG_CALL = 2 };

typedef void visitor_t(const struct setting *setting, void *context);

struct assignment {
    const char *name, *value;
    bool known;
};

/* A step through the settings in alphabetical order. */
struct search {
    const char *after;
    const struct setting *found;
};

static uint32_t help_wanted;
SETTING(help, .value = &help_wanted, .max = 1, .help = "list these settings and stop");

static void each_setting(visitor_t *visit, void *context)
{
    for (const struct setting *setting = settings_start; setting < settings_end; setting++)
        visit(setting, context);
    mm_each_parameter(visit, context);
}

static void keep_if_next(const struct setting *setting, void *context)
{
    struct search *search = context;
    if (strcmp(setting->name, search->after) > 0 &&
        (!search->found || strcmp(setting->name, search->found->name) < 0))
        search->found = setting;
}

static const struct setting *setting_after(const struct setting *previous)
{
    struct search search = {previous ? previous->name : "", NULL};
    each_setting(keep_if_next, &search);
    return search.found;
}

PRINTF_LIKE(2) static void print(enum host_stream stream, const char *pattern, ...)
{
    char text[256];
    va_list arguments;
    va_start(arguments, pattern);
    host_link_print(stream, text, format_list(text, sizeof text, pattern, arguments));
    va_end(arguments);
}

static _Noreturn void show_help(void)
{
    for (const struct setting *setting = NULL; (setting = setting_after(setting));) {
        char word[64];
        size_t length = format(word, sizeof word, "%s=", setting->name);
        setting_format(setting, *setting->value, word + length, sizeof word - length);
        print(HOST_STDOUT, "%-24s %s", word, setting->help);
        for (unsigned i = 0; setting->choices && setting->choices[i]; i++)
            print(HOST_STDOUT, "%s%s", i ? ", " : ": ", setting->choices[i]);
        print(HOST_STDOUT, "\n");
    }
    host_link_exit(0);
}

static _Noreturn void refuse_name(const char *name)
{
    print(HOST_STDERR, "pagelab: unknown setting '%.64s'. With this policy there are:", name);
    for (const struct setting *setting = NULL; (setting = setting_after(setting));)
        print(HOST_STDERR, " %s", setting->name);
    print(HOST_STDERR, "\n");
    host_link_exit(STATUS_WRONG_CALL);
}

static _Noreturn void refuse(const char *reason)
{
    log_message("%s", reason);
    host_link_exit(STATUS_WRONG_CALL);
}

static void assign_if_named(const struct setting *setting, void *context)
{
    struct assignment *assignment = context;
    char error[256];
    if (strcmp(setting->name, assignment->name) != 0)
        return;
    assignment->known = true;
    if (!setting_parse(setting, assignment->value, error, sizeof error))
        refuse(error);
}

/* A word with no `=` has an empty value, and the complaint about that says what is valid. */
static void apply_word(char *word)
{
    char *equals = strchr(word, '=');
    struct assignment assignment = {.name = word, .value = equals ? equals + 1 : ""};
    if (equals)
        *equals = '\0';
    each_setting(assign_if_named, &assignment);
    if (!assignment.known)
        refuse_name(word);
    if (equals)
        *equals = '=';
}

void command_line_apply(char *line)
{
    char *end = line + strlen(line);
    for (char *space = line; (space = strchr(space, ' '));)
        *space++ = '\0';

    bool replay = false;
    for (const char *word = line; word < end; word += strlen(word) + 1)
        replay |= strcmp(word, "replay=1") == 0 || strcmp(word, "replay=on") == 0;
    mm_prepare_settings(replay);

    for (char *word = line; word < end; word += strlen(word) + 1)
        if (*word)
            apply_word(word);
    if (help_wanted)
        show_help();
    const char *conflict = mm_check_settings();
    if (conflict)
        refuse(conflict);
}
