/* simulate describe [OBJECT NAME]...
 * simulate run|steps OBJECT NAME STRING PREFETCHER FRAMES,FRAMES... [KEY=VALUE]...
 * simulate curve NAME STRING FRAMES
 *
 * The engine behind `pagelab sim`, which checks the arguments and words the results. OBJECT is a
 * policy as a shared object. The output is one JSON object a line. */
#include "tools/sim/curve.h"
#include "tools/sim/events.h"
#include "tools/sim/guard.h"
#include "tools/sim/machine.h"
#include "tools/sim/opening.h"
#include "tools/sim/steps.h"
#include "tools/sim/string_file.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

extern const struct prefetcher *const __start_prefetchers[], *const __stop_prefetchers[];

static uint32_t tick = 1000;

static const struct setting own_settings[] = {
    {.name = "tick", .help = "references between two ticks", .value = &tick, .min = 1},
    {0},
};

/* Options of `pagelab sim`, which no policy's parameter can be mistaken for. */
static const struct setting options[] = {
    {.name = "--arrival-r", .value = &setup.arrival_r, .max = 1},
    {.name = "--ties", .value = &setup.ties, .max = TIES_FRAME},
    {.name = "--strict", .value = &guard.strict, .max = 1},
    {.name = "--origin", .value = &setup.origin},
    {.name = "--choices", .value = &steps_with_choices, .max = 1},
    {.name = "--max-events", .value = &events_options.limit},
    {.name = "--window", .value = &events_options.window, .min = 1},
    {.name = "--scores", .value = &events_options.scores, .max = SCORES_ALWAYS},
    {0},
};

static FILE *output;
static bool with_steps;

static void print_text(const char *key, const char *text)
{
    fprintf(output, "\"%s\":\"", key);
    for (; text && *text; text++)
        fprintf(output, (uint8_t)*text < ' ' || strchr("\"\\", *text) ? "\\u%04x" : "%c", *text);
    fputs("\",", output);
}

static void print_value(const char *key, const struct setting *setting, uint32_t value)
{
    char text[64];
    setting_format(setting, value, text, sizeof text);
    print_text(key, text);
}

static void describe(const char *kind, const char *name, const char *summary, bool offline,
                     bool ticks, const struct setting *parameters)
{
    fputc('{', output);
    print_text("kind", kind);
    print_text("name", name);
    print_text("summary", summary);
    fprintf(output, "\"offline\":%s,\"ticks\":%s,\"parameters\":[", offline ? "true" : "false",
            ticks ? "true" : "false");
    for (const struct setting *setting = parameters; setting && setting->name; setting++) {
        fputs(setting == parameters ? "{" : ",{", output);
        print_text("name", setting->name);
        print_text("help", setting->help);
        print_value("default", setting, *setting->value);
        print_value("program_default", setting,
                    setting->program_default ? setting->program_default : *setting->value);
        fprintf(output, "\"fraction\":%s}", setting->fraction ? "true" : "false");
    }
    fputs("]}\n", output);
}

static void describe_all(char **arguments)
{
    for (; arguments[0] && arguments[1]; arguments += 2) {
        const struct policy *policy = guard_load_policy(arguments[0], arguments[1]);
        describe("policy", policy->name, policy->summary, policy->offline, policy->tick != NULL,
                 policy->parameters);
    }
    for (const struct prefetcher *const *entry = __start_prefetchers; entry < __stop_prefetchers;
         entry++)
        describe("prefetcher", (*entry)->name, (*entry)->summary, (*entry)->offline, false,
                 (*entry)->parameters);
    describe("mechanism", "", "", false, false, own_settings);
}

static const struct prefetcher *find_prefetcher(const char *name)
{
    for (const struct prefetcher *const *entry = __start_prefetchers; entry < __stop_prefetchers;
         entry++)
        if (strcmp((*entry)->name, name) == 0)
            return *entry;
    return NULL;
}

/* A word that names none of the settings is meant for somebody else. */
static void apply(const struct setting *settings, const char *word)
{
    char error[256];
    for (const struct setting *setting = settings; setting && setting->name; setting++) {
        const char *value = value_in(word, setting->name);
        if (value && !setting_parse(setting, value, error, sizeof error))
            fail(EXIT_WRONG_CALL, "%s", error);
    }
}

static void tell_watchers(enum news news, const struct frame *frame)
{
    if (with_steps)
        steps_watch(news, frame);
    if (events_options.path)
        events_watch(news, frame);
}

static void print_counts(const struct counts *counts)
{
    fprintf(output,
            "{\"frames\":%u,\"references\":%" PRIu64 ",\"faults\":%" PRIu64 ",\"reads\":%" PRIu64
            ",\"writes\":%" PRIu64 ",\"prefetch_used\":%" PRIu64 ",\"prefetch_wasted\":%" PRIu64
            ",\"resident_sum\":%" PRIu64 ",\"evictions\":%" PRIu64 "}\n",
            setup.capacity, counts->references, counts->faults, counts->reads, counts->writes,
            counts->prefetch_used, counts->prefetch_wasted, counts->resident_sum,
            counts->evictions);
    fflush(output);
}

static void run(uint32_t frames)
{
    setup.capacity = frames;
    string_rewind();
    opening_play();
    machine_start();
    if (with_steps)
        steps_start(output);
    if (events_options.path)
        events_start();
    setup.watcher = with_steps || events_options.path ? tell_watchers : NULL;

    const uint32_t *words;
    for (size_t count; (count = string_read(&words));) {
        machine_play(words, count);
        if (!with_steps)
            string_report_progress(output);
    }

    setup.watcher = NULL;
    if (with_steps)
        steps_stop();
    if (events_options.path)
        events_stop(output);
    machine_stop();
    print_counts(&machine.counts);
}

int main(int argc, char **argv)
{
    /* What a policy prints while it is being debugged must not mix with the results. */
    output = fdopen(dup(STDOUT_FILENO), "w");
    dup2(STDERR_FILENO, STDOUT_FILENO);
    guard_start();
    if (argc >= 2 && strcmp(argv[1], "describe") == 0) {
        describe_all(argv + 2);
        return 0;
    }
    if (argc == 5 && strcmp(argv[1], "curve") == 0) {
        string_open(argv[3], false);
        curve_print(output, argv[2], strtoul(argv[4], NULL, 10));
        return 0;
    }
    if (argc < 7)
        fail(EXIT_WRONG_CALL, "this program is run by `pagelab sim`");

    setup.policy = guard_load_policy(argv[2], argv[3]);
    setup.prefetcher = find_prefetcher(argv[5]);
    for (char **word = argv + 7; *word; word++) {
        if (value_in(*word, "--opening"))
            opening_read(value_in(*word, "--opening"));
        if (value_in(*word, "--events"))
            events_options.path = value_in(*word, "--events");
        apply(options, *word);
        apply(own_settings, *word);
        apply(setup.policy->parameters, *word);
        apply(setup.prefetcher ? setup.prefetcher->parameters : NULL, *word);
    }
    string_open(argv[4], setup.policy->offline || (setup.prefetcher && setup.prefetcher->offline));
    setup.tick = string_header()->ticks ? 0 : tick;
    with_steps = strcmp(argv[1], "steps") == 0;
    for (char *frames = strtok(argv[6], ","); frames; frames = strtok(NULL, ","))
        run(strtoul(frames, NULL, 10));
    return 0;
}
