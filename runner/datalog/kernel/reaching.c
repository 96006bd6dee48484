/* What lies behind the nodes of a graph whose edges are two columns. Some of its nodes are counted. */
#include "columns.h"

/* The successors of a node are in `targets`, from its start to that of the next node. */
typedef struct {
    u32 nodes, *starts, *targets;
    bool *is_counted;
} Digraph;

#define FOR_EDGES(edge, graph, node) for (u32 edge = (graph)->starts[node]; edge < (graph)->starts[(node) + 1]; edge++)

/* The columns of the call are one with a cell for each node, the sources, the targets, and the counted nodes. */
static bool read_graph(ColumnCall *call, Digraph *graph) {
    Column sources = call->columns[1], targets = call->columns[2], counted = call->columns[3];
    u32 nodes = graph->nodes = call->columns[0].count;
    if (!equally_long(call->columns + 1, 2)) return false;
    if (!all_below(sources, nodes) || !all_below(targets, nodes) || !all_below(counted, nodes)) return false;
    graph->starts = borrow(call, (size_t)nodes + 1, sizeof(u32));
    graph->targets = borrow(call, targets.count, sizeof(u32));
    graph->is_counted = borrow(call, nodes, sizeof(bool));
    for (u32 i = 0; i < sources.count; i++) graph->starts[sources.at[i]]++;
    for (u32 node = 0; node < nodes; node++) graph->starts[node + 1] += graph->starts[node];
    for (u32 i = 0; i < sources.count; i++) graph->targets[--graph->starts[sources.at[i]]] = (u32)targets.at[i];
    for (u32 i = 0; i < counted.count; i++) graph->is_counted[counted.at[i]] = true;
    return true;
}

/* Numbers the strongly connected components from 1, successors first, and lists the nodes in that order (Tarjan). */
static void find_components(ColumnCall *call, const Digraph *graph, u32 *component, u32 *order) {
    typedef struct { u32 node, edge, number, height; } Visit;
    Visit *path = borrow(call, graph->nodes, sizeof(Visit));
    u32 *low = borrow(call, graph->nodes, sizeof(u32)), *open = borrow(call, graph->nodes, sizeof(u32));
    u32 visited = 0, height = 0, depth = 0, components = 0, listed = 0;
#define ENTER(node) (low[node] = ++visited, path[depth++] = (Visit){node, graph->starts[node], visited, height}, open[height++] = node)
    for (u32 root = 0; root < graph->nodes; root++) {
        if (!low[root]) ENTER(root);
        while (depth) {
            Visit *visit = &path[depth - 1];
            if (visit->edge < graph->starts[visit->node + 1]) {
                /* An edge to a new node is looked at again when that node is done. */
                u32 target = graph->targets[visit->edge];
                if (!low[target]) {
                    ENTER(target);
                    continue;
                }
                if (!component[target] && low[target] < low[visit->node]) low[visit->node] = low[target];
                visit->edge++;
                continue;
            }
            depth--;
            if (low[visit->node] != visit->number) continue;
            for (components++; height > visit->height;) component[order[listed++] = open[--height]] = components;
        }
    }
}

/* So many words of bits go through the graph at a time, one bit for each counted node. */
#define LANES 4
typedef struct { u64 lanes[LANES]; u32 count; } Reached;

static void unite(Reached *into, const Reached *other) {
    for (int lane = 0; lane < LANES; lane++) into->lanes[lane] |= other->lanes[lane];
}

static u32 count_bits(const Reached *reached) {
    u32 count = 0;
    for (int lane = 0; lane < LANES; lane++) count += reached->lanes[lane] ? (u32)__builtin_popcountll(reached->lanes[lane]) : 0;
    return count;
}

PyObject *column_count_reached(ColumnCall *call) {
    Digraph graph;
    if (!read_graph(call, &graph)) return NULL;
    u32 *component = borrow(call, graph.nodes, sizeof(u32)), *order = borrow(call, graph.nodes, sizeof(u32));
    find_components(call, &graph, component, order);
    Reached *behind = borrow(call, (size_t)graph.nodes + 1, sizeof(Reached));
    /* Each pass gives bits to the next counted nodes. Components that come before the first of them reach none. */
    for (u32 next = 0; next < graph.nodes;) {
        if (PyErr_CheckSignals()) return NULL;
        u32 lowest = component[order[next]], from = next, bits = 0;
        while (from && component[order[from - 1]] == lowest) from--;
        for (; next < graph.nodes && bits < 64 * LANES; next++) {
            if (!graph.is_counted[order[next]]) continue;
            behind[component[order[next]]].lanes[bits / 64] |= (u64)1 << bits % 64;
            bits++;
        }
        for (u32 i = from; i < graph.nodes; i++) {
            FOR_EDGES(edge, &graph, order[i]) unite(&behind[component[order[i]]], &behind[component[graph.targets[edge]]]);
        }
        for (u32 number = lowest; number <= component[order[graph.nodes - 1]]; number++) {
            behind[number] = (Reached){.count = behind[number].count + count_bits(&behind[number])};
        }
    }
    for (u32 node = 0; node < graph.nodes; node++) call->columns[0].at[node] = (int32_t)behind[component[node]].count;
    Py_RETURN_NONE;
}

PyObject *column_nearest_starts(ColumnCall *call) {
    Digraph graph;
    Column starts = call->columns[4];
    if (!read_graph(call, &graph) || !all_below(starts, graph.nodes)) return NULL;
    int32_t *nearest = call->columns[0].at;
    /* The queue is in order of distance and then of start. What costs nothing to pass goes on the stack instead. */
    u32 *queue = borrow(call, graph.nodes, sizeof(u32)), *stack = borrow(call, graph.nodes, sizeof(u32)), queued = 0;
    for (u32 node = 0; node < graph.nodes; node++) nearest[node] = -1;
    for (u32 i = 0; i < starts.count; i++) {
        if (nearest[starts.at[i]] < 0) queue[queued++] = (u32)(nearest[starts.at[i]] = starts.at[i]);
    }
    for (u32 done = 0; done < queued; done++) {
        stack[0] = queue[done];
        for (u32 height = 1; height;) {
            u32 node = stack[--height];
            FOR_EDGES(edge, &graph, node) {
                u32 target = graph.targets[edge];
                if (nearest[target] >= 0) continue;
                nearest[target] = nearest[node];
                if (graph.is_counted[target]) queue[queued++] = target;
                else stack[height++] = target;
            }
        }
    }
    Py_RETURN_NONE;
}
