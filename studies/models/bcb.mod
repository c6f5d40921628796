// A replication of the Banco Central do Brasil's small semi-structural model, in its aggregate version
// (Relatório de Inflação, June 2024). studies/bcb.toml gives it its data, and lists what the bank does not publish.
// Quarterly. Inflation and depreciation are % a quarter; rates, the target and the surveys are % a year.
// With -D 'policy="discretion"' or "commitment", optimal policy takes the rule's place, as in studies/bcb_preferences.toml.
// With -D copom=true it observes what the bank states of the gap, and has the parts of IPCA in 12 months, as in studies/copom.toml.
@#ifndef copom
@#define copom = false
@#endif
@#ifndef policy
@#define policy = "rule"
@#endif
var h     (long_name='output gap')
    s     (long_name='demand disturbance')
    pL    (long_name='free prices')
    pA    (long_name='administered prices')
    p     (long_name='headline inflation')
    p4    (long_name='inflation over four quarters')
    ipca  (long_name='IPCA in 12 months')
    w     (long_name='published IPCA less p4')
    pe    (long_name='expected inflation')
    m     (long_name='inflation target')
    i     (long_name='Selic')
    ie    (long_name='expected Selic')
    i4    (long_name='Selic over the past year')
    rT    (long_name='trend of the real rate')
    rIS   (long_name='neutral real rate')
    rTR   (long_name='neutral real rate of the rule')
    dx    (long_name='depreciation beyond purchasing-power parity')
    pc    (long_name='commodity inflation less the target')
    ff    (long_name='federal funds rate')
    risk  (long_name='risk premium')
    nino  (long_name='El Nino')
    nina  (long_name='La Nina')
    c     (long_name='climate')
    gdp   (long_name='GDP cycle')
    nuci  (long_name='capacity use')
    emp   (long_name='employment')
    jobs  (long_name='formal jobs cycle');

varexo e_s crisis e_pL e_pA e_w e_pe e_m e_i e_ie e_rT e_rIS e_rTR e_dx e_pc e_ff e_risk e_nino e_nina u1 u2 u3 u4;

parameters a1L a1I a2 a3 a4 a5 a6 b1 b2 b5 f1 f2 f3 d gN gE gC sh;

// The bank's posterior modes.
a1L = 0.24; a1I = 0.38; a2 = 0.023; a3 = 0.011; a4 = 0.12; a5 = 0.0012; a6 = 0.0007;
b1 = 0.85; b2 = 0.44; b5 = 0.84;
f1 = 0.75; f2 = 0.11; f3 = 0.021;
d = 1.9; gN = 1.87; gE = 1.1; gC = 0.69; sh = 1.09;

@#if policy == "rule"
parameters t1 t2 t3;
t1 = 1.48; t2 = -0.58; t3 = 2.03;
@#else
var plan (long_name='optimal Selic')
    di   (long_name='change in the Selic')
    ddi  (long_name='change in that change');
parameters wh wdi wddi wi;
wh = 0.5; wdi = 0.5; wddi = 0.5; wi = 0.5;
@#endif

@#if copom
var ipca_free         (long_name='free prices in 12 months')
    ipca_administered (long_name='administered prices in 12 months')
    wL                (long_name='published free prices less their four quarters')
    wA                (long_name='published administered prices less their four quarters');
varexo e_wL e_wA;
@#endif

model(linear);
[name='Phillips curve']
pL = a1L*pL(-1) + a1I*p4(-1)/4 + (1 - a1L - a1I)*pe/4 + a2*pc + a3*dx(-1) + a4*h
     + (c + c(-1) + c(-2))/3 - (c(-3) + c(-4) + c(-5))/3 + e_pL;
c = a5*nino + a6*nina;

// A stand-in for the bank's separate model, with weights that were fitted to its published responses.
[name='administered prices']
pA = m/4 + 0.6*(p4(-1) - m)/4 + 0.115*dx + 0.015*dx(-1) + 0.005*dx(-2) + e_pA;
p = 0.75*pL + 0.25*pA;
p4 = p + p(-1) + p(-2) + p(-3);

// Fixed weights, seasonal adjustment and compounding part p4 from the published figure. A quarter of that drops out each period.
@#if !copom
ipca = p4 + w;
@#else
// Four equal rates that sum to 4 compound to 4.06, and there each further point compounds to 1.03.
ipca = 4.06 + 1.03*(p4 - 4) + w;
ipca_free = 4.06 + 1.03*(pL + pL(-1) + pL(-2) + pL(-3) - 4) + wL;
ipca_administered = 4.06 + 1.03*(pA + pA(-1) + pA(-2) + pA(-3) - 4) + wA;
wL = 0.75*wL(-1) + e_wL;
wA = 0.75*wA(-1) + e_wA;
@#endif
w = 0.75*w(-1) + e_w;

// Without the bank's fiscal and world gaps (b3 and b4).
[name='IS curve']
h = b1*h(-1) - b2*(ie(-1) - pe(-1) - rIS(-1))/4 + s + crisis;
s = b5*s(-1) + e_s;

@#if policy == "rule"
[name='rule']
i = t1*i(-1) + t2*i(-2) + (1 - t1 - t2)*(rTR + m + t3*(pe - m)) + e_i;
@#else
i = plan + e_i;
di = i - i(-1);
ddi = i - 2*i(-1) + i(-2);
@#endif
i4 = (0.5*i + i(-1) + i(-2) + i(-3) + 0.5*i(-4))/4;

[name='uncovered interest parity']
dx = -d*((i - ff - risk) - (i(-1) - ff(-1) - risk(-1))) + e_dx;

[name='expectations']
pe = f1*pe(-1) + f2*(p(+1) + p(+2) + p(+3) + p(+4)) + f3*p4(-1) + (1 - f1 - f2 - f3)*m + e_pe;
ie = (0.5*i + i(+1) + i(+2) + i(+3) + 0.5*i(+4))/4 + e_ie;

// Each neutral rate is the trend plus a near-random walk of its own, which starts with a deviation of 3.4 points.
// With the bank's root of 1 and a diffuse start, the likelihood would grow without limit as b2 or wi goes to 0.
rT = rT(-1) + e_rT;
rIS - rT = 0.999*(rIS(-1) - rT(-1)) + e_rIS;
rTR - rT = 0.999*(rTR(-1) - rT(-1)) + e_rTR;

m = m(-1) + e_m;
ff = ff(-1) + e_ff;
risk = risk(-1) + e_risk;
pc = 0.3*dx + e_pc;
nino = 0.6*nino(-1) + e_nino;
nina = 0.6*nina(-1) + e_nina;

// Four measures of the gap.
gdp = h + sh*u1;
nuci = gN*(h + sh*u2);
emp = gE*(h(-1) + sh*u3);
jobs = gC*(h(-1) + sh*u4);
end;

shocks;
// Starting values.
var e_pL; stderr 0.5;
var e_pA; stderr 2;
var e_s; stderr 0.2;
var e_i; stderr 0.5;
var e_pe; stderr 0.25;
var e_ie; stderr 0.4;
var e_dx; stderr 7;
// Calibrated. The study switches `crisis` on in 2008-09 and 2020.
var e_rIS; stderr 0.15;
var e_rTR; stderr 0.15;
var u1 = 1; var u2 = 1; var u3 = 1; var u4 = 1;
// These series are observed, so their deviations, rounded from the data, matter only for forecasts and missing values.
var e_w; stderr 0.15;
var e_m; stderr 0.06;
var e_rT; stderr 0.15;
var e_ff; stderr 0.4;
var e_risk; stderr 0.5;
var e_pc; stderr 5.3;
var e_nino; stderr 84;
var e_nina; stderr 42;
@#if copom
var e_wL; stderr 0.05;
var e_wA; stderr 0.1;
@#endif
end;

@#if policy != "rule"
// The bank publishes no loss. unseen_shocks is our addition to Dynare's language: the plan does not offset e_i within the quarter.
planner_objective (p4 - m)^2 + wh*h^2 + wdi*di^2 + wddi*ddi^2 + wi*(i - rTR - m)^2;
@#if policy == "discretion"
discretionary_policy(instruments=(plan), unseen_shocks=(e_i), planner_discount=0.99);
@#elseif policy == "commitment"
ramsey_model(instruments=(plan), unseen_shocks=(e_i), planner_discount=0.99);
@#else
@#error "policy must be rule, discretion or commitment"
@#endif
@#endif

@#if copom
varobs pL pA ipca ipca_free ipca_administered pe m i ie rT dx pc ff risk nino nina h;
@#else
varobs pL pA ipca pe m i ie rT dx pc ff risk nino nina gdp nuci emp jobs;
@#endif

// Name, starting value, then a uniform prior between the last two numbers. The bank publishes none for the deviations.
estimated_params;
a1L, 0.24, , , uniform_pdf, , , 0, 1;
a1I, 0.38, , , uniform_pdf, , , 0, 1;
a2, 0.023, , , uniform_pdf, , , 0, 1;
a3, 0.011, , , uniform_pdf, , , 0, 1;
a4, 0.12, , , uniform_pdf, , , 0, 1;
a5, 0.0012, , , uniform_pdf, , , 0, 0.01;
a6, 0.0007, , , uniform_pdf, , , 0, 0.01;
b1, 0.85, , , uniform_pdf, , , 0, 1;
b2, 0.44, , , uniform_pdf, , , 0, 1;
b5, 0.84, , , uniform_pdf, , , 0, 1;
@#if policy == "rule"
t1, 1.48, , , uniform_pdf, , , 0, 2;
t2, -0.58, , , uniform_pdf, , , -1, 1;
t3, 2.03, , , uniform_pdf, , , 0, 4;
@#else
// Each weight is exponential, with the mean of 1 that inflation's weight has.
@#for weight in ["wh", "wdi", "wddi", "wi"]
@{weight}, 0.5, , , gamma_pdf, 1, 1;
@#endfor
@#endif
f1, 0.75, , , uniform_pdf, , , 0, 1;
f2, 0.11, , , uniform_pdf, , , 0, 1;
f3, 0.021, , , uniform_pdf, , , 0, 1;
d, 1.9, , , uniform_pdf, , , 0, 10;
gN, 1.87, , , uniform_pdf, , , 0, 3;
gE, 1.1, , , uniform_pdf, , , 0, 3;
gC, 0.69, , , uniform_pdf, , , 0, 3;
sh, 1.09, , , uniform_pdf, , , 0, 2;
stderr e_pL, 0.5, , , uniform_pdf, , , 0, 5;
stderr e_pA, 2, , , uniform_pdf, , , 0, 10;
stderr e_s, 0.2, , , uniform_pdf, , , 0, 5;
stderr e_i, 0.5, , , uniform_pdf, , , 0, 5;
stderr e_pe, 0.25, , , uniform_pdf, , , 0, 5;
stderr e_ie, 0.4, , , uniform_pdf, , , 0, 5;
stderr e_dx, 7, , , uniform_pdf, , , 0, 20;
end;
