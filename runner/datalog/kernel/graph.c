/* Copies sets between the keys of a relation, in waves that follow a topological order.

   The keys of a cycle share a leader, which takes what is offered to any of them and gives it to all. They keep their
   own sets and edges, so that a cycle comes apart again when an edge is cut. For every edge, whatever its source has
   is at its target, or pending at that or its leader, or was refused. */
#include "engine.h"

/* An edge is its target, with the label of its rule in the bits above. */
#define TARGET_BITS 28
#define TARGET(edge) ((edge) & ((1u << TARGET_BITS) - 1))

typedef struct {
    u32 leader, next_member, rank, degree, capacity;
    union { u32 few[2], *many; } edges;
} Vertex;

typedef struct { u32 vertex, edge, number; } Visit;

struct Graph {
    VECTOR(Vertex) vertices;
    /* The leader of each rank. */
    Words order;
    /* A bit for each rank with something pending, and a bit for each word of those that is not zero. */
    VECTOR(u64) queue, summary;
    u64 edges, wasted;
    Table cuts;
    Words low, stack;
    VECTOR(Visit) path;
};

static u32 *edges_of(Vertex *vertex) { return vertex->capacity ? vertex->edges.many : vertex->edges.few; }

static void add_vertices(Relation *relation) {
    Graph *graph = relation->graph;
    if (relation->slots.count >> TARGET_BITS) escape(OUT_OF_MEMORY);
    while (graph->vertices.count < relation->slots.count) {
        u32 entry = (u32)graph->vertices.count;
        PUSH(graph->vertices, (Vertex){.leader = entry, .next_member = NONE, .rank = (u32)graph->order.count});
        PUSH(graph->order, entry);
    }
}

void graph_link(Engine *engine, Relation *relation, u32 from, u32 to, u32 label) {
    if (from == to) return;
    if (!relation->graph) {
        relation->graph = allocate_zeroed(1, sizeof(Graph));
        relation->graph->cuts.width = 2;
    }
    add_vertices(relation);
    Vertex *vertex = &relation->graph->vertices.at[from];
    if (vertex->degree == (vertex->capacity ? vertex->capacity : 2)) {
        u32 *many = reallocate(vertex->capacity ? vertex->edges.many : NULL, 3 * (size_t)vertex->degree, sizeof(u32));
        if (!vertex->capacity) memcpy(many, vertex->edges.few, sizeof vertex->edges.few);
        vertex->edges.many = many;
        vertex->capacity = 3 * vertex->degree;
    }
    edges_of(vertex)[vertex->degree++] = to | label << TARGET_BITS;
    relation->graph->edges++;
    if (relation->slots.at[from].set) relation_offer(engine, relation, to, relation->slots.at[from].set);
}

/* The edge goes before anything more is copied. */
void graph_cut(Relation *relation, u32 from, u32 to, u32 label) {
    if (relation->graph && from < relation->graph->vertices.count && to != NONE) {
        table_add(&relation->graph->cuts, (u32[]){from, to | label << TARGET_BITS});
    }
}

static void dissolve_cycle(Graph *graph, u32 leader) {
    for (u32 member = graph->vertices.at[leader].next_member; member != NONE;) {
        Vertex *vertex = &graph->vertices.at[member];
        vertex->leader = member;
        vertex->rank = (u32)graph->order.count;
        PUSH(graph->order, member);
        member = vertex->next_member;
        vertex->next_member = NONE;
    }
    graph->vertices.at[leader].next_member = NONE;
}

void graph_remove_cut_edges(Relation *relation) {
    Graph *graph = relation->graph;
    if (!graph || !graph->cuts.count) return;
    Words *sources = &graph->stack;
    sources->count = 0;
    for (u32 i = 0; i < graph->cuts.count; i++) PUSH(*sources, table_row(&graph->cuts, i)[0]);
    sort_words(sources->at, sources->count);
    for (size_t i = 0; i < sources->count; i++) {
        if (i && sources->at[i] == sources->at[i - 1]) continue;
        Vertex *vertex = &graph->vertices.at[sources->at[i]];
        u32 *edges = edges_of(vertex), kept = 0;
        for (u32 j = 0; j < vertex->degree; j++) {
            if (table_find(&graph->cuts, (u32[]){sources->at[i], edges[j]}) == NONE) edges[kept++] = edges[j];
            else if (graph->vertices.at[TARGET(edges[j])].leader == vertex->leader) dissolve_cycle(graph, vertex->leader);
        }
        graph->edges -= vertex->degree - kept;
        vertex->degree = kept;
    }
    table_free(&graph->cuts);
}

static void size_queue(Graph *graph) {
    EXTEND(graph->queue, graph->order.count / 64 + 1);
    EXTEND(graph->summary, graph->queue.count / 64 + 1);
}

static void enqueue(Graph *graph, u32 rank) {
    graph->queue.at[rank >> 6] |= (u64)1 << (rank & 63);
    graph->summary.at[rank >> 12] |= (u64)1 << (rank >> 6 & 63);
}

/* Removes and returns the first waiting rank from `rank` on, or NONE. */
static u32 dequeue(Graph *graph, u32 rank) {
    size_t word = rank >> 6;
    u64 bits = graph->queue.at[word] >> (rank & 63) << (rank & 63);
    if (!bits) {
        size_t group = word >> 6;
        u64 words = graph->summary.at[group] & ~(u64)1 << (word & 63);
        while (!words) {
            if (++group == graph->summary.count) return NONE;
            words = graph->summary.at[group];
        }
        word = group << 6 | (size_t)__builtin_ctzll(words);
        bits = graph->queue.at[word];
    }
    graph->queue.at[word] ^= bits & -bits;
    if (!graph->queue.at[word]) graph->summary.at[word >> 6] &= ~((u64)1 << (word & 63));
    return (u32)(word << 6) | (u32)__builtin_ctzll(bits);
}

/* Also what the leader has already, since the other members may lack it. */
static void hand_to_leader(Engine *engine, Relation *relation, u32 entry) {
    Graph *graph = relation->graph;
    u32 leader = graph->vertices.at[entry].leader;
    Slot *slots = relation->slots.at;
    if (!slots[entry].offer) return;
    if (leader != entry) slot_offer(engine, &slots[leader], slot_take(engine, &slots[entry]));
    enqueue(graph, graph->vertices.at[leader].rank);
}

/* Takes a finished component off the stack. A derivation has to follow the edges of a cycle one by one. */
static void close_component(Graph *graph, u32 root, bool collapses) {
    u32 next = NONE, member;
    do {
        member = graph->stack.at[--graph->stack.count];
        graph->low.at[member] = NONE;
        graph->vertices.at[member].leader = collapses ? root : member;
        graph->vertices.at[member].next_member = collapses ? next : NONE;
        if (!collapses || member == root) PUSH(graph->order, member);
        next = member;
    } while (member != root);
}

/* Tarjan's algorithm, without recursion. It leaves the leaders in `order`, the last first. */
static void find_components(Graph *graph, bool collapses) {
    u32 count = 0;
    graph->low.count = graph->stack.count = graph->order.count = 0;
    EXTEND(graph->low, graph->vertices.count);
    u32 *low = graph->low.at;
    for (u32 root = (u32)graph->vertices.count; root--;) {
        for (u32 entering = low[root] ? NONE : root; entering != NONE || graph->path.count;) {
            if (entering != NONE) {
                low[entering] = ++count;
                PUSH(graph->stack, entering);
                PUSH(graph->path, (Visit){entering, 0, count});
                entering = NONE;
            }
            Visit *visit = &graph->path.at[graph->path.count - 1];
            Vertex *vertex = &graph->vertices.at[visit->vertex];
            for (const u32 *edges = edges_of(vertex); visit->edge < vertex->degree; visit->edge++) {
                u32 target = TARGET(edges[visit->edge]);
                if (!low[target]) {
                    entering = target;
                    break;
                }
                if (low[target] < low[visit->vertex]) low[visit->vertex] = low[target];
            }
            if (entering != NONE) continue;
            if (low[visit->vertex] == visit->number) close_component(graph, visit->vertex, collapses);
            graph->path.count--;
        }
    }
}

static void reorder(Engine *engine, Relation *relation) {
    Graph *graph = relation->graph;
    for (u32 rank = 0; (rank = dequeue(graph, rank)) != NONE;) PUSH(relation->offered, graph->order.at[rank]);
    find_components(graph, !engine->provenance);
    u32 *order = graph->order.at;
    for (size_t low = 0, high = graph->order.count; low < high--; low++) {
        u32 leader = order[low];
        order[low] = order[high];
        order[high] = leader;
    }
    for (u32 rank = 0; rank < graph->order.count; rank++) graph->vertices.at[order[rank]].rank = rank;
    size_queue(graph);
    graph->wasted = 0;
}

/* What the members of a cycle have taken may have had to pass one that refused it, and then nothing supports it. */
static void suspect_cycle(Engine *engine, Relation *relation, u32 leader, Set set) {
    const Vertex *vertices = relation->graph->vertices.at;
    u32 member = leader;
    while (member != NONE && !(relation->flags.at[member] & REFUSING)) member = vertices[member].next_member;
    if (member == NONE) return;
    for (member = leader; member != NONE; member = vertices[member].next_member) {
        Set taken = set_intersection(&engine->sets, set, relation->slots.at[member].gain);
        if (!taken || relation->flags.at[member] & REFUSING) continue;
        u32 entry = relation_add_key(relation->suspects, table_row(&relation->table, member));
        relation_offer(engine, relation->suspects, entry, taken);
    }
}

/* The members get the set in the same step, so that none seems to support another. */
static void visit_cycle(Engine *engine, Relation *relation, u32 leader) {
    Graph *graph = relation->graph;
    Vertex *vertices = graph->vertices.at;
    Slot *slots = relation->slots.at;
    Set set = slot_take(engine, &slots[leader]);
    engine->steps += engine->dates;
    for (u32 member = leader; member != NONE; member = vertices[member].next_member) {
        bool again = slots[member].gain;
        Set gain = relation_accept(engine, relation, member, set);
        if (!gain || engine->stopping) continue;
        u32 degree = vertices[member].degree;
        const u32 *edges = edges_of(&vertices[member]);
        if (again) graph->wasted += 1 + degree;
        engine->sets.effort += degree;
        for (u32 i = 0; i < degree; i++) {
            u32 target = vertices[TARGET(edges[i])].leader;
            if (target == leader || gain == slots[target].set) continue;
            if (slot_offer(engine, &slots[target], gain)) enqueue(graph, vertices[target].rank);
        }
    }
    if (relation->suspects && vertices[leader].next_member != NONE) suspect_cycle(engine, relation, leader, set);
}

void graph_propagate(Engine *engine, Relation *relation) {
    Graph *graph = relation->graph;
    add_vertices(relation);
    graph_remove_cut_edges(relation);
    size_queue(graph);
    for (;;) {
        if (engine->ordering && graph->wasted > (graph->vertices.count + graph->edges) / 4) reorder(engine, relation);
        for (size_t i = 0; i < relation->offered.count; i++) hand_to_leader(engine, relation, relation->offered.at[i]);
        relation->offered.count = 0;
        u32 rank = dequeue(graph, 0);
        if (rank == NONE) return;
        for (; rank != NONE; rank = dequeue(graph, rank + 1)) {
            visit_cycle(engine, relation, graph->order.at[rank]);
            engine_tidy(engine);
            engine_tick(engine);
        }
    }
}

/* The keys that share a collapsed cycle with a refusing one refuse too. */
void graph_spread_refusals(Relation *relation) {
    Graph *graph = relation->graph;
    if (!graph) return;
    add_vertices(relation);
    Words *leaders = &graph->stack;
    leaders->count = 0;
    for (size_t i = 0; i < relation->refusing.count; i++) PUSH(*leaders, graph->vertices.at[relation->refusing.at[i]].leader);
    sort_words(leaders->at, leaders->count);
    for (size_t i = 0; i < leaders->count; i++) {
        if (i && leaders->at[i] == leaders->at[i - 1]) continue;
        for (u32 member = leaders->at[i]; member != NONE; member = graph->vertices.at[member].next_member) {
            if (relation->flags.at[member] & (REFUSING | EXEMPT)) continue;
            relation->flags.at[member] |= REFUSING;
            PUSH(relation->refusing, member);
        }
    }
}

void graph_free(Relation *relation) {
    Graph *graph = relation->graph;
    if (!graph) return;
    for (size_t i = 0; i < graph->vertices.count; i++) {
        if (graph->vertices.at[i].capacity) free(graph->vertices.at[i].edges.many);
    }
    RELEASE(graph->vertices);
    RELEASE(graph->order);
    RELEASE(graph->queue);
    RELEASE(graph->summary);
    RELEASE(graph->low);
    RELEASE(graph->stack);
    RELEASE(graph->path);
    table_free(&graph->cuts);
    free(graph);
    relation->graph = NULL;
}
