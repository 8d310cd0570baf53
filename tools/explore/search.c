/* A state is too large to keep, so we keep its hash and the move that first led to it. To look at
 * it again, we go back to an ancestor that it shares with the state at hand, and replay from there.
 * That is seldom far, since the states of one depth are in the order of their ancestors. */
#include "tools/explore/search.h"

#include "tools/explore/journal.h"
#include "tools/explore/run.h"
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { DEPTH_MAX = 1000, START = 1 /* the first state's number: 0 stands for none */ };

struct state {
    uint64_t hash;
    uint32_t parent;
    move_t move;
    uint32_t first_edge; /* its edges end where the next state's begin */
    uint16_t depth;
    bool can_end;
};

struct graph {
    struct state *states;
    uint32_t count, capacity;
    uint32_t *by_hash; /* states' numbers, in a table of twice that capacity */
    uint32_t *edges;   /* the state that each move leads to */
    size_t edge_count, edge_capacity;

    /* The way to the state that the machine is in. */
    uint32_t way[DEPTH_MAX + 2];
    size_t positions[DEPTH_MAX + 2];
    unsigned depth;
};

/* Where the state with this hash is listed, or else would be. */
static uint32_t *place_of(const struct graph *graph, uint64_t hash)
{
    for (uint64_t at = hash;; at++) {
        uint32_t *place = &graph->by_hash[at & (2 * (uint64_t)graph->capacity - 1)];
        if (*place == 0 || graph->states[*place].hash == hash)
            return place;
    }
}

static void make_room_in(struct graph *graph)
{
    if (graph->edge_count == graph->edge_capacity) {
        graph->edge_capacity = 2 * graph->edge_capacity + 1024;
        graph->edges = grown(graph->edges, graph->edge_capacity, sizeof *graph->edges);
    }
    if (graph->count + 1 < graph->capacity)
        return;
    graph->capacity = graph->capacity ? 2 * graph->capacity : 1024;
    graph->states = grown(graph->states, graph->capacity, sizeof *graph->states);
    graph->by_hash = grown(graph->by_hash, graph->capacity, 2 * sizeof *graph->by_hash);
    memset(graph->by_hash, 0, graph->capacity * (2 * sizeof *graph->by_hash));
    for (uint32_t number = START; number < graph->count; number++)
        *place_of(graph, graph->states[number].hash) = number;
}

static void go_to(struct graph *graph, uint32_t number)
{
    unsigned depth = graph->states[number].depth, shared = depth;
    for (; shared > graph->depth || graph->way[shared] != number; shared--) {
        graph->way[shared] = number;
        number = graph->states[number].parent;
    }
    journal_go_back(graph->positions[shared]);
    for (graph->depth = shared; graph->depth < depth;) {
        run_move(graph->states[graph->way[++graph->depth]].move, false);
        journal_commit();
        graph->positions[graph->depth] = journal_position();
    }
}

static void print_way(const struct graph *graph, const char *verdict)
{
    printf("%s", verdict);
    for (unsigned depth = 1; depth <= graph->depth; depth++)
        printf(" %u", graph->states[graph->way[depth]].move);
}

/* Makes one move from the state at hand, and leaves the machine where it leads. False if wrong. */
static bool try_move(struct graph *graph, move_t move)
{
    if (!run_move(move, false))
        return false;
    journal_commit();
    make_room_in(graph);
    uint32_t *place = place_of(graph, journal_hash());
    bool is_new = *place == 0;
    if (is_new) {
        *place = graph->count++;
        graph->states[*place] = (struct state){.hash = journal_hash(),
                                               .parent = graph->way[graph->depth],
                                               .move = move,
                                               .depth = graph->depth + 1,
                                               .can_end = true};
    }
    graph->edges[graph->edge_count++] = *place;
    if (!is_new)
        return true;
    bool right = run_check();
    journal_commit(); /* so that what the check has disturbed is put back too */
    return right;
}

static bool expand(struct graph *graph, uint32_t number)
{
    go_to(graph, number);
    graph->states[number].first_edge = graph->edge_count;
    for (unsigned actor = 0; actor < ACTORS; actor++) {
        if (!machine_can_move(actor))
            continue;
        graph->states[number].can_end = false; /* until one of its moves is known to lead there */
        move_t move = actor;
        do {
            if (!try_move(graph, move)) {
                print_way(graph, "failure");
                printf(" %u\n", move);
                return false;
            }
            journal_go_back(graph->positions[graph->depth]);
        } while (next_answers(&move));
    }
    return true;
}

/* The first state from which no schedule reaches the end, or 0. States from `expanded` on have not
 * been looked into, and get the benefit of the doubt. */
static uint32_t first_doomed(struct graph *graph, uint32_t expanded)
{
    graph->states[expanded].first_edge = graph->edge_count;
    uint32_t doomed = 0;
    for (bool changed = true; changed;) {
        changed = false;
        doomed = 0;
        for (uint32_t number = expanded; number-- > START;) {
            struct state *state = &graph->states[number];
            for (uint32_t at = state->first_edge; !state->can_end && at < state[1].first_edge; at++)
                changed |= state->can_end = graph->states[graph->edges[at]].can_end;
            if (!state->can_end)
                doomed = number;
        }
    }
    return doomed;
}

/* From a doomed state every way leads to a circle. Follows one until it has closed. */
static void print_circle(struct graph *graph, uint32_t number)
{
    go_to(graph, number);
    print_way(graph, "circle");
    while (!graph->states[number].can_end) {
        graph->states[number].can_end = true; /* here, a mark for having been passed */
        unsigned actor =
            ACTORS - 1; /* the disk first, or a wait for it would seem to be the circle */
        while (!machine_can_move(actor))
            actor--;
        printf(" %u", actor);
        run_move(actor, false);
        journal_commit();
        number = *place_of(graph, journal_hash());
    }
    printf("\n");
}

void search(uint32_t limit)
{
    struct graph graph = {.count = START, .way = {START}};
    make_room_in(&graph);
    graph.states[START] = (struct state){.hash = journal_hash()};
    *place_of(&graph, journal_hash()) = graph.count++;

    uint32_t next = START;
    bool right = true;
    while (right && next < graph.count && graph.count <= limit &&
           graph.states[next].depth < DEPTH_MAX)
        right = expand(&graph, next++);
    uint32_t doomed = right ? first_doomed(&graph, next) : 0;
    if (doomed)
        print_circle(&graph, doomed);
    printf("states %u %d\n", graph.count - START,
           right && next == graph.count && !run_was_inexact());
    free(graph.states);
    free(graph.by_hash);
    free(graph.edges);
}
