package table

import (
	"maps"
	"regexp"
	"slices"
	"strings"
)

// vocabulary maps the keys of what people type, in English, Indonesian, Spanish or Portuguese, to our words.
// A phrase that maps to ""
// is known not to mean what its parts suggest.
type vocabulary map[string]string

func newVocabulary(lists map[string]string) vocabulary {
	v := vocabulary(keywords(lists))
	for ours := range lists {
		v[key(ours)] = ours
	}
	return v
}

// Our words that the readers act on.
const (
	yes, no              = "yes", "no"
	planned, unplanned   = "planned", "unplanned"
	opened, closed       = "open", "closed"
	replaced, retired    = "replaced", "retired"
	mainTank, tapChanger = "main tank", "tap changer"
	tapSelector          = "tap selector"
	overhead, covered    = "overhead", "covered"
	cable                = "cable"
)

// yesOrNo lacks "T", which is true in English and "tidak", no, in Indonesian.
var yesOrNo = newVocabulary(map[string]string{
	yes: "y,true,1,x,ya,iya,benar,si,s,verdadero,sim,verdadeiro",
	no:  "n,false,f,0,tidak,tdk,bukan,salah,falso,nao",
})

var plannedWords = newPlannedWords()

func newPlannedWords() vocabulary {
	const intended = "planned,scheduled,terencana,direncanakan,terjadwal,rencana,programada,programado,planificada,planificado,planeada,planeado,planejada,planejado,agendada,agendado"
	v := newVocabulary(map[string]string{
		planned: intended + ",planned outage,scheduled outage,maintenance,planned maintenance,pemeliharaan,har,padam terencana,pemadaman terencana," +
			"mantenimiento,interrupcion programada,manutencao,interrupcao programada,desligamento programado",
		unplanned: "unplanned outage,forced,forced outage,fault,emergency,gangguan,darurat,padam tidak terencana,pemadaman tidak terencana," +
			"forzada,forzado,imprevista,imprevisto,falla,averia,emergencia,accidental,acidental,emergencial,forcada,forcado,falha,interrupcao nao programada",
	})
	for word := range strings.SplitSeq(intended, ",") {
		for _, not := range []string{"un", "not", "non", "tidak", "tdk", "tak", "no", "nao"} {
			v[not+word] = unplanned
		}
	}
	return v
}

// typeWords also has the words for a line that say its class, such as SKTM.
var typeWords = newVocabulary(map[string]string{
	"source":        "supply,substation,sumber,gardu induk,gi,fuente,subestacion,fonte,subestacao",
	"breaker":       "circuit breaker,cb,cbo,cbog,pmt,pmcb,pemutus,pemutus tenaga,interruptor,disyuntor,disjuntor",
	"recloser":      "auto recloser,rec,recl,acr,pbo,penutup balik otomatis,reconectador,restaurador,religador",
	"sectionalizer": "sectionaliser,sso,saklar seksi otomatis,seccionalizador,seccionalizadora",
	"fuse":          "cutout,fuse cutout,fco,co,sekring,sekering,pelebur,fusible,seccionador fusible,cortacircuito,fusivel,chave fusivel",
	"switch": "disconnect,disconnector,isolator,load break switch,lbs,lbsm,lbs motorized,lbs manual,ds,absw,saklar,sakelar,saklar beban,pemisah,pms," +
		"seccionador,cuchilla,chave,chave faca,seccionadora",
	"tie":         "tie switch,normally open point,nop,enlace,interligacao,chave de interligacao",
	"line":        "overhead,covered,underground,cable,saluran,sutm,sktm,skutm,jtm,kabel,penghantar,linea,tramo,linha,trecho",
	"transformer": "distribution transformer,trafo,transformator,trafo distribusi,gardu,gardu distribusi,gardu trafo,gtt,gd,transformador",
	"load":        "load point,beban,titik beban,carga,punto de carga,ponto de carga",
	"": "no,normally open,open,gardu hubung,trafo arus,trafo tegangan,current transformer,voltage transformer,potential transformer," +
		"tap changer,arrester,capacitor,kapasitor,regulator",
})

var classWords = newVocabulary(map[string]string{
	overhead: "bare,oh,acsr,aac,aaac,sutm,a2c,a3c,bc,bcc,udara,telanjang,aerea,aereo,desnudo,nu,caa",
	covered: "covered conductor,overhead covered,insulated,tree wire,spacer cable,a3cs,aaacs,a3coc,aaacoc,skutm,mvtic,nfa2xsy,nfa2xsyt,berisolasi,kabel udara," +
		"cubierto,cubierta,protegido,protegida,coberto,coberta,compacta",
	cable: "underground,ug,xlpe,epr,pilc,sktm,kabel,kabel tanah,n2xsy,na2xsy,n2xsey,na2xsey,n2xseby,na2xseby,n2xseyby,na2xseyby,n2xsefgby,na2xsefgby,n2xseyfgby,na2xseyfgby," +
		"subterraneo,subterranea",
	"": "non,not,tidak,tanpa,sin,sem,nao",
})

// statusWords has "NA" as Spanish and Portuguese write normally open.
var statusWords = newVocabulary(map[string]string{
	opened: "no,o,normally open,normal open,off,buka,terbuka,lepas,keluar,na,abierto,abierta,normalmente abierto,aberto,aberta,normalmente aberto,normalmente aberta",
	closed: "nc,c,close,normally closed,normally close,normal close,on,tutup,tertutup,masuk,cerrado,cerrada,normalmente cerrado,nf,fechado,fechada,normalmente fechado,normalmente fechada",
})

// lifeWords must fill their cell: "bushing replaced" does not start a new transformer.
var lifeWords = newVocabulary(map[string]string{
	replaced: "replacement,unit replaced,transformer replaced,replaced transformer,transformer replacement,diganti,ganti trafo,trafo diganti,penggantian trafo," +
		"reemplazado,sustituido,transformador reemplazado,reemplazo de transformador,substituido,transformador substituido",
	retired: "retirement,unit retired,transformer retired,decommissioned,scrapped,pensiun,dipensiunkan,dibongkar,attb," +
		"retirado,dado de baja,transformador retirado,desativado,desativacao,sucateado",
})

var compartmentWords = newVocabulary(map[string]string{
	mainTank: "main,tank,mt,body,top,middle,bottom,top oil,bottom oil,drain valve,power transformer,transformer,trn,xfmr,tangki,utama,tangki utama,atas,bawah,trafo," +
		"principal,tanque,tanque principal,cuba,cuba principal,superior,inferior,transformador",
	tapChanger: "ltc,oltc,load tap changer,on load tap changer,diverter,diverter switch,ltc tank,oltc tank,tap changer tank,pengubah sadapan,tangki oltc," +
		"conmutador,cambiador,cambiador de tomas,cambiador de taps,cambiador de derivaciones,ruptor,cbc,cdbc,comutador,comutador sob carga",
	tapSelector: "selector,selector tank,ltc selector,oltc selector,selektor,seletor,chave seletora",
})

var vocabularies = []vocabulary{yesOrNo, plannedWords, typeWords, classWords, statusWords, lifeWords, compartmentWords}

// ourWords lists what Options.Words may map to.
func ourWords() []string {
	var all []string
	for _, v := range vocabularies {
		all = slices.AppendSeq(all, maps.Values(v))
	}
	slices.Sort(all)
	return slices.Compact(all)[1:] // The first is "".
}

var wordParts = regexp.MustCompile(`[\pL\pM]+|\d+`)

// within returns what the known phrases in text agree on, or "": "A3C 70 mm2" is overhead, and "line recloser" is nothing.
// It is exact if the rest has no word of four letters or more, and so is only a size or a rating.
func (v vocabulary) within(text string) (ours string, exact bool) {
	const longestText, longestPhrase, shortestWord = 80, 6, 4
	if ours, ok := v[key(text)]; ok || len(text) > longestText {
		return ours, true
	}
	parts := wordParts.FindAllString(text, -1)
	exact = true
	for len(parts) > 0 {
		n := min(len(parts), longestPhrase)
		for ; n > 0; n-- {
			if word, ok := v[key(strings.Join(parts[:n], ""))]; ok {
				if word == "" || ours != "" && word != ours {
					return "", false
				}
				ours = word
				break
			}
		}
		exact = exact && (n > 0 || len(parts[0]) < shortestWord || isDigit(parts[0][0]))
		parts = parts[max(n, 1):]
	}
	return ours, exact
}

// given returns our word for text by Options.Words, if it is one of the vocabulary's.
func (f *file) given(v vocabulary, text string) string {
	if len(f.words) == 0 {
		return ""
	}
	return v[key(f.words[chosenKey(text)])]
}

// word returns our word for the whole of text, or "".
func (f *file) word(v vocabulary, text string) string {
	if ours := f.given(v, text); ours != "" {
		return ours
	}
	return v[key(text)]
}

// phrase returns our word for a cell that may also hold a size or a make, or "".
func (r *record) phrase(c *column, v vocabulary) string {
	text := r.text(c)
	if ours := r.word(v, text); ours != "" || text == "" {
		return ours
	}
	ours, exact := v.within(text)
	if ours != "" && !exact {
		r.warnOnce("phrase "+text, "%s was read as %s; --word changes that", r.describeCell(c), ours)
	}
	return ours
}

// flag reads a yes or a no.
func (r *record) flag(c *column) (value, ok bool) {
	text := r.value(c)
	if text == "" {
		return false, false
	}
	ours := r.word(yesOrNo, strings.TrimSuffix(text, ".0"))
	if ours == "" {
		r.failCell(c, "is not yes or no; %s", wordHint(text, yes, no))
	}
	return ours == yes, ours != ""
}

// wordHint names the flag that gives a meaning to text.
func wordHint(text string, ours ...string) string {
	return "say which with --word " + quote(text+"="+ours[0]) + " or =" + strings.Join(ours[1:], " or =")
}
