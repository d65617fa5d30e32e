// A program written against an exported solver. It prints what it sees, as JSON.
// fields.h lists the parameters, each as FIELD(name).
#include <math.h>
#include <stddef.h>
#include <stdio.h>

#define RAMP_DECLARATIONS_ONLY
#include "solver.c"

// With -Werror, these pointers fix the types.
static int (*const solve)(const ramp_parameters *, ramp_policy *) = ramp_solve;
static const char *(*const problem)(int) = ramp_problem;
static ramp_parameters (*const defaults)(void) = ramp_defaults;
static double (*const at_policy[])(const ramp_parameters *, double, int) = {
    ramp_total_cost, ramp_slope, ramp_curvature};

static void number(const char *name, const double *value)
{
    if (isnan(*value)) printf("\"%s\": null, ", name);
    else printf("\"%s\": %.16e, ", name, *value);
}

static void show_policy(const char *name, const ramp_parameters *p)
{
    ramp_policy best;
    const int code = solve(p, &best), *pay = &best.pay;
    printf("\"%s\": {", name);
    number("t1", &best.t1);
    number("total_cost", &best.total_cost);
    number("order_level", &best.order_level);
    number("order_quantity", &best.order_quantity);
    printf("\"pay\": %d, \"code\": %d}, ", *pay, code);
}

static void show_values(const ramp_parameters *p, double t1, int pay)
{
    for (int order = 0; order < 3; order++) {
        char name[64];
        const double value = at_policy[order](p, t1, pay);
        sprintf(name, "derivative %d at %g, pay %d", order, t1, pay);
        number(name, &value);
    }
}

static void show_field(const char *name, ramp_parameters *p, double *field)
{
    const double usual = *field, trials[] = {NAN, -1, 0, 3};
    ramp_policy best;
    printf("\"%s\": {", name);
    number("default", field);
    printf("\"place\": %d, \"codes\": [", (int)(((char *)field - (char *)p) / sizeof(double)));
    for (int i = 0; i < 4; i++) {
        *field = trials[i];
        printf("%d%s", solve(p, &best), i < 3 ? ", " : "]}, ");
    }
    *field = usual;
}

int main(void)
{
    ramp_parameters p = defaults();
    const ramp_policy in_order = {1, 2, 3, 4, 5};
    printf("{\"order of a policy\": [%g, %d, %g, %g, %g], ", in_order.t1, in_order.pay,
           in_order.total_cost, in_order.order_level, in_order.order_quantity);
    printf("\"parameters\": %d, ", (int)(sizeof p / sizeof(double)));
#define FIELD(name) show_field(#name, &p, &p.name);
#include "fields.h"
    show_policy("best", &p);
    show_values(&p, p.mu, 1);
    show_values(&p, 0.45, 2);
    show_values(&p, 0.45, 3);
    show_values(&p, 99, 1);
    p.T = -1;
    show_policy("refused", &p);
    printf("\"problems\": [");
    for (int code = 0; code < 99; code++) printf("\"%s\", ", problem(code));
    printf("\"%s\"]}\n", problem(-1));
    return 0;
}
